#include <emubayes/emubayes.hpp>
#include <numbers>

#include "paper/deconvolution_model.hpp"
#include "paper/measure.hpp"

namespace paper {
namespace {

auto deconvolution_problem(const DeconvolutionModel& model, const DeconvolutionData& data) {
  return eb::Problem{
      eb::GaussianPrior{eb::Vector::Zero(DeconvolutionModel::dimension), model.prior_covariance()},
      eb::AffineEmulator{model.forward(), data.bias, model.emulator_covariance()},
      eb::GaussianLikelihood::with_covariance(data.observed,
                                              DeconvolutionModel::noise_covariance())};
}

/// N(0, I), with a density that takes linear time.
class StandardNormalPrior {
 public:
  explicit StandardNormalPrior(eb::Index dimension)
      : mean_(eb::Vector::Zero(dimension)),
        covariance_(eb::Matrix::Identity(dimension, dimension)) {}

  [[nodiscard]] eb::Index dimension() const { return mean_.size(); }
  [[nodiscard]] const eb::Vector& mean() const { return mean_; }
  [[nodiscard]] const eb::Matrix& covariance() const { return covariance_; }
  [[nodiscard]] eb::Vector draw(eb::Rng& rng) const { return rng.normals(dimension()); }
  [[nodiscard]] double log_density(const eb::Vector& z) const {
    return -0.5 *
           (z.squaredNorm() + static_cast<double>(z.size()) * std::log(2 * std::numbers::pi));
  }

 private:
  eb::Vector mean_;
  eb::Matrix covariance_;
};

/// The same problem for z, where u = L z and L L' = C0. A random walk with covariance c I in z is
/// one with covariance c C0 in u, and needs no product with L at each step.
auto whitened_problem(const DeconvolutionModel& model, const DeconvolutionData& data) {
  return eb::Problem{StandardNormalPrior{DeconvolutionModel::dimension},
                     eb::AffineEmulator{model.forward() * model.prior_root(), data.bias,
                                        model.emulator_covariance()},
                     eb::GaussianLikelihood::with_covariance(
                         data.observed, DeconvolutionModel::noise_covariance())};
}

eb::Matrix gaussian_draws(const eb::Gaussian& law, eb::Index count, eb::Rng& rng) {
  const eb::GaussianPrior sampler{law.mean, law.covariance};
  eb::Matrix draws(count, law.mean.size());
  for (eb::Index i = 0; i < count; ++i) draws.row(i) = sampler.draw(rng).transpose();
  return draws;
}

std::vector<double> as_list(const eb::Vector& values) { return {values.begin(), values.end()}; }

std::vector<double> marginal_sds(const eb::Matrix& covariance) {
  return as_list(covariance.diagonal().cwiseSqrt());
}

}  // namespace

void run_deconvolution(const Job& job, Recorder& recorder) {
  const Settings& settings = job.settings;
  eb::Rng rng = data_stream(settings.seed, job.replicate);
  eb::Rng seeds = seed_stream(job);
  const DeconvolutionModel model;
  const DeconvolutionData data = model.draw(rng);
  const eb::LinearGaussian closed_form(deconvolution_problem(model, data));
  const eb::Gaussian ep = closed_form.ep();

  const eb::Matrix exact = gaussian_draws(closed_form.exact(), settings["exact-draws"], rng);
  const eb::Vector levels = credible_levels();
  add_coverage(recorder, "plug-in", eb::ellipsoid_coverage(closed_form.plug_in(), exact, levels));
  add_coverage(recorder, "eup", eb::ellipsoid_coverage(closed_form.eup(), exact, levels));
  add_coverage(recorder, "ep", eb::ellipsoid_coverage(ep, exact, levels));
  recorder.add("eup", "w2", eb::gaussian_wasserstein(closed_form.eup(), ep));
  recorder.lap("exact");

  const auto problem = whitened_problem(model, data);
  const eb::Matrix to_signal = model.prior_root().transpose();
  const auto add_distance = [&](std::string_view method, const eb::Draws& draws) {
    const eb::Matrix signals = draws.matrix() * to_signal;
    recorder.add(method, "w2", eb::gaussian_wasserstein(eb::fit_gaussian(signals), ep));
    recorder.lap(method);
  };
  const auto walk =
      eb::RandomWalk::with_sd(eb::Vector::Constant(problem.dimension(), std::sqrt(0.1)));
  for (const RkpcnVariant& variant : rkpcn_variants(settings["anchored"])) {
    const auto result = eb::sample_rkpcn(problem, rkpcn_options(settings, variant, seeds()), walk);
    recorder.add(variant.method, "acceptance", result.acceptance_rate);
    add_distance(variant.method, result.draws);
  }
  const auto sampled =
      eb::sample_ep(problem, ep_options(settings, settings["trajectories"], 4, seeds()));
  recorder.add("sample-ep", "log_evidence_noise", sampled.health.log_evidence_noise);
  add_distance("sample-ep", sampled.draws);
}

DeconvolutionExample deconvolution_example(std::uint64_t seed) {
  eb::Rng rng = data_stream(seed, 1);
  const DeconvolutionModel model;
  const DeconvolutionData data = model.draw(rng);
  const auto problem = deconvolution_problem(model, data);
  const eb::Gaussian exact = eb::LinearGaussian(problem).exact();
  return {.truth = as_list(data.truth),
          .posterior_mean = as_list(exact.mean),
          .posterior_sd = marginal_sds(exact.covariance),
          .prior_sd = marginal_sds(model.prior_covariance()),
          .observed = as_list(data.observed),
          .noiseless = as_list(model.forward() * data.truth),
          .emulator_mean = as_list(problem.emulator().predict(data.truth)),
          .emulator_sd = marginal_sds(model.emulator_covariance())};
}

}  // namespace paper

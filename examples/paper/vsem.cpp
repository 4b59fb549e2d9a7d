#include <emubayes/emubayes.hpp>

#include "paper/measure.hpp"
#include "paper/vsem_model.hpp"

namespace paper {
namespace {

/// One replicate's calibration problem, with the simulator itself.
struct VsemTruth {
  VsemModel model;
  eb::UniformPrior prior;
  eb::GaussianLikelihood likelihood;

  static VsemTruth draw(eb::Rng& rng) {
    const VsemModel drawn = VsemModel::random(rng);
    const eb::UniformPrior box{VsemModel::lower(), VsemModel::upper()};
    eb::Vector observed = drawn(box.draw(rng));
    observed += VsemModel::noise_sd * rng.normals(VsemModel::months);
    return {drawn, box, eb::GaussianLikelihood::with_sd(observed, VsemModel::noise_sd)};
  }

  /// Unnormalised, for one point per row.
  [[nodiscard]] eb::Vector log_posterior(const eb::Matrix& points) const {
    const eb::Matrix outputs = model.run(points);
    eb::Vector values(points.rows());
    for (eb::Index i = 0; i < points.rows(); ++i) {
      const eb::Vector u = points.row(i).transpose();
      values[i] = prior.log_density(u) + likelihood.log_likelihood(u, outputs.row(i).transpose());
    }
    return values;
  }
};

/// The weight in each of the coarse bins over the prior's box.
eb::Vector binned(const eb::Matrix& points, const eb::Vector& weights) {
  const eb::Vector lower = VsemModel::lower();
  const eb::Vector upper = VsemModel::upper();
  eb::Vector bins = eb::Vector::Zero(eb::Index{vsem_bins} * vsem_bins);
  for (eb::Index i = 0; i < points.rows(); ++i) {
    const auto along = [&](eb::Index k) {
      const double share = (points(i, k) - lower[k]) / (upper[k] - lower[k]);
      return std::min<eb::Index>(static_cast<eb::Index>(share * vsem_bins), vsem_bins - 1);
    };
    bins[along(0) + vsem_bins * along(1)] += weights[i];
  }
  return bins;
}

eb::Vector binned(const eb::Draws& draws) {
  return binned(draws.matrix(), eb::Vector::Ones(draws.size()));
}

void add_grid_coverage(Recorder& recorder, const VsemTruth& truth, const eb::GridPosteriors& grid,
                       const std::string& suffix) {
  const eb::Vector logs = truth.log_posterior(grid.points);
  const eb::Vector exact = (logs.array() - logs.maxCoeff()).max(-300.0).exp();
  const auto add = [&](const std::string& method, const eb::Vector& approximation) {
    add_coverage(recorder, method + suffix,
                 eb::highest_density_coverage(approximation, exact, credible_levels()));
  };
  add("plug-in", grid.plug_in);
  add("eup", grid.eup);
  add("ep", grid.ep);
}

/// Both problems have the same posteriors.
template <class Problem, class GridProblem>
void measure_vsem(const Problem& problem, const GridProblem& grid_problem, const VsemTruth& truth,
                  const Job& job, Recorder& recorder) {
  const Settings& settings = job.settings;
  eb::Rng seeds = seed_stream(job);
  const auto grid_of = [&](eb::Index cells, eb::Index trajectories) {
    return eb::grid_posteriors(
        grid_problem,
        {.cells = cells, .trajectories = trajectories, .seed = seeds(), .threads = 1});
  };
  const eb::GridPosteriors grid = grid_of(settings["cells"], settings["grid-trajectories"]);
  add_grid_coverage(recorder, truth, grid, "");
  const eb::Vector ep = binned(grid.points, grid.ep);
  recorder.add("plug-in", "tv", eb::total_variation(binned(grid.points, grid.plug_in), ep));
  recorder.add("eup", "tv", eb::total_variation(binned(grid.points, grid.eup), ep));
  recorder.add("grid", "warnings",
               static_cast<double>(grid.warnings.size() - grid_problem.warnings().size()));
  recorder.lap("grid");

  for (const RkpcnVariant& variant : rkpcn_variants(settings["anchored"])) {
    const auto result = eb::sample_rkpcn(problem, rkpcn_options(settings, variant, seeds()));
    recorder.add(variant.method, "tv", eb::total_variation(binned(result.draws), ep));
    add_health(recorder, variant, result);
    recorder.lap(variant.method);
  }
  const auto sampled =
      eb::sample_ep(problem, ep_options(settings, settings["trajectories"], 16, seeds()));
  recorder.add("sample-ep", "tv", eb::total_variation(binned(sampled.draws), ep));
  recorder.add("sample-ep", "log_evidence_noise", sampled.health.log_evidence_noise);
  recorder.lap("sample-ep");

  if (settings["check-cells"] == 0) return;
  const eb::GridPosteriors check =
      grid_of(settings["check-cells"], eb::Index{2} * settings["grid-trajectories"]);
  add_grid_coverage(recorder, truth, check, "-check");
  const eb::Vector check_ep = binned(check.points, check.ep);
  recorder.add("ep", "tv_check", eb::total_variation(ep, check_ep));
  recorder.add("sample-ep", "tv_check", eb::total_variation(binned(sampled.draws), check_ep));
  recorder.lap("grid-check");
}

}  // namespace

void run_vsem(const Job& job, Recorder& recorder) {
  eb::Rng rng = data_stream(job.settings.seed, job.replicate);
  const VsemTruth truth = VsemTruth::draw(rng);
  // The plain and the clipped case of one size share their design and their GP.
  const int runs = vsem_runs[job.case_index % vsem_runs.size()];
  const std::uint64_t seed = rng() + static_cast<std::uint64_t>(runs);
  const eb::Matrix design = eb::latin_hypercube(truth.prior, runs, {.seed = seed});
  const eb::GaussianProcess gp = fit_paper_gp(design, truth.log_posterior(design), seed)
                                     .with_features(job.settings["features"]);
  recorder.lap("fit");
  // Under a uniform prior a log-posterior is also a log-likelihood, up to a constant. The grid
  // takes it as one, which saves evaluating the prior in each cell of each trajectory.
  if (job.case_index < vsem_runs.size()) {
    measure_vsem(eb::Problem{truth.prior, gp, eb::LogPosterior{}},
                 eb::Problem{truth.prior, gp, eb::LogLikelihood{}}, truth, job, recorder);
  } else {
    const double bound = truth.likelihood.max_log_likelihood();
    const double log_prior = truth.prior.log_density(design.row(0).transpose());
    measure_vsem(
        eb::Problem{truth.prior, gp, eb::ClippedLogPosterior::with_likelihood_bound(bound)},
        eb::Problem{truth.prior, gp, eb::ClippedLogLikelihood{bound + log_prior}}, truth, job,
        recorder);
  }
}

}  // namespace paper

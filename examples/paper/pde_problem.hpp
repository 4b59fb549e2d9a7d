#pragma once

#include <emubayes/emubayes.hpp>
#include <stdexcept>

#include "paper/measure.hpp"
#include "paper/pde_model.hpp"

namespace paper {

/// Evenly spaced draws, for one side of a Sinkhorn distance.
inline eb::Matrix sinkhorn_sample(const eb::Draws& draws, eb::Index count) {
  eb::Matrix kept(count, draws.dimension());
  for (eb::Index i = 0; i < count; ++i) {
    kept.row(i) = draws.matrix().row(i * draws.size() / count);
  }
  return kept;
}

/// One replicate of the PDE's inverse problem.
class PdeProblem {
 public:
  using Emulated = eb::Problem<eb::TruncatedPrior<eb::GaussianPrior>, eb::GaussianProcess,
                               eb::GaussianLikelihood>;

  explicit PdeProblem(const Job& job)
      : settings_(job.settings),
        prior_(eb::Vector::Zero(PdeModel::dimension),
               eb::Matrix::Identity(PdeModel::dimension, PdeModel::dimension)),
        likelihood_(observe(data_stream(job.settings.seed, job.replicate))) {}

  [[nodiscard]] eb::Matrix design(eb::Index runs, std::uint64_t seed) const {
    return eb::latin_hypercube(prior_, runs, {.seed = seed});
  }

  /// Runs the simulator at the inputs and fits a GP to each output. The prior is truncated.
  [[nodiscard]] Emulated emulated(const eb::Matrix& inputs, std::uint64_t seed) const {
    const eb::Vector bound = eb::Vector::Constant(PdeModel::dimension, PdeModel::bound);
    return {eb::TruncatedPrior<eb::GaussianPrior>(prior_, -bound, bound),
            fit_paper_gp(inputs, model_.run(inputs), seed).with_features(settings_["features"]),
            likelihood_};
  }

  [[nodiscard]] eb::SampleResult sample_exact(std::uint64_t seed) const {
    const eb::Problem problem{prior_, eb::Simulator{model_, PdeModel::dimension, PdeModel::outputs},
                              likelihood_};
    const eb::Index steps = settings_["exact-steps"];
    return eb::sample_exact(problem, chain_options(settings_, steps / 4, steps, {}, seed));
  }

  /// MwMC, with enough draws from each trajectory for a Sinkhorn distance.
  [[nodiscard]] eb::EpResult sample_ep(const Emulated& problem, eb::Index trajectories,
                                       std::uint64_t seed) const {
    const eb::Index each = (settings_["distance-draws"] + trajectories - 1) / trajectories;
    return eb::sample_ep(problem, ep_options(settings_, trajectories, each, seed));
  }

 private:
  [[nodiscard]] eb::GaussianLikelihood observe(eb::Rng rng) const {
    eb::Vector observed = model_(prior_.draw(rng));
    observed += PdeModel::noise_sd * rng.normals(PdeModel::outputs);
    return eb::GaussianLikelihood::with_sd(observed, PdeModel::noise_sd);
  }

  Settings settings_;
  PdeModel model_;
  eb::GaussianPrior prior_;
  eb::GaussianLikelihood likelihood_;
};

/// The coverage of the ellipsoids of a Gaussian fitted to the draws.
inline void add_ellipsoid_coverage(Recorder& recorder, std::string_view method,
                                   const eb::Draws& draws, const eb::Draws& exact) {
  add_coverage(
      recorder, method,
      eb::ellipsoid_coverage(eb::fit_gaussian(draws.matrix()), exact.matrix(), credible_levels()));
}

/// Records and returns the Sinkhorn distance. One that has not converged fails the replicate.
inline double add_sinkhorn(Recorder& recorder, std::string_view method, const eb::Draws& draws,
                           const eb::Draws& baseline, eb::Index count, bool whiten) {
  const eb::SinkhornResult result =
      eb::sinkhorn_wasserstein(sinkhorn_sample(draws, count), sinkhorn_sample(baseline, count),
                               {.whiten = whiten, .tolerance = 1e-2});
  if (!result.converged) throw std::runtime_error(result.warnings.front());
  recorder.add(method, "sinkhorn", result.distance);
  return result.distance;
}

}  // namespace paper

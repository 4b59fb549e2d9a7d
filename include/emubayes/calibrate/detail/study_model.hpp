#pragma once

#include <cmath>
#include <concepts>
#include <cstdint>
#include <functional>

#include "emubayes/calibrate/detail/survey.hpp"
#include "emubayes/core/concepts.hpp"
#include "emubayes/core/detail/access.hpp"
#include "emubayes/core/draws.hpp"
#include "emubayes/core/offers.hpp"
#include "emubayes/core/problem.hpp"
#include "emubayes/core/types.hpp"
#include "emubayes/design/latin_hypercube.hpp"
#include "emubayes/detail/numerics/arrays.hpp"
#include "emubayes/emulator/at_settings.hpp"
#include "emubayes/gp/gaussian_process.hpp"
#include "emubayes/likelihood/gaussian.hpp"
#include "emubayes/likelihood/observations.hpp"
#include "emubayes/sampler/ep.hpp"
#include "emubayes/sampler/ep_result.hpp"
#include "emubayes/sampler/options.hpp"

namespace emubayes::detail {

/// A prior and a likelihood as a study needs them, with their types erased.
struct StudyModel {
  Index inputs;
  Matrix settings;  ///< One per row. Without controls, there is one, with no columns.
  /// A maximin Latin hypercube of the prior, one point per row.
  std::function<Matrix(Index count, std::uint64_t seed)> design;
  /// Refuses a number of outputs that the likelihood cannot take. It may return nothing.
  std::function<Vector(Index outputs)> observation_sds;
  /// Samples the EP, and then calls `use` if that is not empty.
  std::function<EpResult(const GaussianProcess&, const EpOptions&,
                         const std::function<void(const Draws&, ChoiceProblem)>& use)>
      sample;
};

template <Likelihood L>
Vector observation_sds([[maybe_unused]] const L& likelihood, [[maybe_unused]] Index outputs) {
  if constexpr (std::same_as<L, Observations>) {
    return likelihood.typical_sds(outputs);
  } else if constexpr (std::same_as<L, GaussianLikelihood>) {
    Access::require_outputs(likelihood, outputs);
    Vector sds = filled(outputs, 0);
    for (Index i = 0; i < likelihood.observed().size(); ++i)
      sds[likelihood.observed_outputs()[to_size(i)]] =
          std::sqrt(likelihood.noise_covariance()(i, i));
    return sds;
  } else {
    if constexpr (ChecksOutputs<L>) Access::require_outputs(likelihood, outputs);
    return {};
  }
}

template <QuantilePrior P, Likelihood L>
StudyModel study_model(const P& prior, const L& likelihood) {
  Matrix settings(1, 0);
  if constexpr (LikelihoodAtSettings<L>) settings = likelihood.settings();
  return {
      static_cast<Index>(prior.dimension()), settings,
      [prior](Index count, std::uint64_t seed) {
        return latin_hypercube(prior, count, {.maximin = true, .seed = seed});
      },
      [likelihood](Index outputs) { return observation_sds(likelihood, outputs); },
      [prior, likelihood, settings](const GaussianProcess& gp, const EpOptions& options,
                                    const std::function<void(const Draws&, ChoiceProblem)>& use) {
        const Problem problem{prior, AtSettings{gp, settings}, likelihood};
        EpResult result = sample_ep(problem, options);
        if (use && result.complete)
          use(result.draws, choice_problem(problem, options.seed, options.threads));
        return result;
      }};
}

}  // namespace emubayes::detail

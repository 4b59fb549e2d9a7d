#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <type_traits>
#include <utility>
#include <vector>

#include "emubayes/core/concepts.hpp"
#include "emubayes/core/detail/access.hpp"
#include "emubayes/core/detail/field.hpp"
#include "emubayes/core/detail/latent.hpp"
#include "emubayes/core/detail/layout.hpp"
#include "emubayes/core/detail/own_parameters.hpp"
#include "emubayes/core/detail/problem_checks.hpp"
#include "emubayes/core/detail/sites.hpp"
#include "emubayes/core/detail/spaced_draws.hpp"
#include "emubayes/core/detail/streams.hpp"
#include "emubayes/core/detail/whole_emulator.hpp"
#include "emubayes/core/draws.hpp"
#include "emubayes/core/offers.hpp"
#include "emubayes/core/problem.hpp"
#include "emubayes/core/progress.hpp"
#include "emubayes/core/random.hpp"
#include "emubayes/core/types.hpp"
#include "emubayes/detail/execution/memory.hpp"
#include "emubayes/detail/execution/monitor.hpp"
#include "emubayes/detail/execution/parallel.hpp"
#include "emubayes/detail/numerics/arrays.hpp"
#include "emubayes/detail/numerics/special.hpp"

namespace emubayes {

struct SuggestOptions {
  Index posterior_points = 512;  ///< Draws over which the variance is averaged; also candidates.
  Index prior_points = 256;      ///< Further candidates, from the prior.
  std::uint64_t seed = 0;
  Index threads = 0;
};

struct Suggestions {
  Matrix inputs{};  ///< One run per row, the most useful first.
  /// The share of the emulator's variance, averaged over the posterior, left after each run.
  Vector variance_left{};
};

namespace detail {

/// One output's covariance over the candidates, of which the first are the posterior's points.
struct CandidateCovariance {
  Matrix covariance;
  double noise = 0;   ///< The variance of a new run about the function.
  double weight = 1;  ///< Of this output's variance in the total.
};

/// A run at c lowers the variance at x by cov(x, c)^2 / (var(c) + noise), whatever it returns.
Suggestions choose_greedily(std::vector<CandidateCovariance> outputs, const Matrix& candidates,
                            Index targets, Index count);

/// Checks the arguments, and returns how many of the draws to use.
Index checked_targets(const Draws& posterior, Index dimension, Index count,
                      const SuggestOptions& options);

/// The draws and then the prior's points, in columns, taking the settings in turn.
Matrix candidate_runs(const Matrix& draws, const Matrix& from_prior, const Layout& layout);

/// The mean of the draws, on the scale on which they were sampled.
Vector central_draw(const Draws& posterior, const OwnParameters& own);

}  // namespace detail

/// The next `count` runs: greedily, those that most reduce the emulator's variance averaged over
/// the draws. Under a Gaussian likelihood each output's variance is in units of its noise.
/// For an emulator at settings, a run has all the inputs of its base(), and is at one of the
/// settings.
template <Prior P, Emulator E, Likelihood L>
  requires ConditionalEmulator<detail::LatentOf<detail::WholeEmulator<E>>>
Suggestions suggest_runs(const Problem<P, E, L>& problem, const Draws& posterior, Index count,
                         const SuggestOptions& options = {}) {
  const auto& model = detail::Access::model(problem);
  const Index targets = detail::checked_targets(posterior, model.dimension(), count, options);
  const Index others = std::max(options.prior_points, count);
  const auto whole = detail::whole_latents(problem.emulator());
  const detail::Layout layout = detail::layout_of(problem.emulator());
  const auto outputs = static_cast<Index>(whole->output_dimension());
  detail::require_memory(
      detail::square(static_cast<double>(targets) + static_cast<double>(others)) *
          static_cast<double>(outputs + 2),
      "the candidates");

  Rng rng = detail::stream(options.seed, detail::Purpose::design);
  const Matrix candidates =
      detail::candidate_runs(detail::spaced_draws(posterior, targets),
                             detail::prior_columns(problem.prior(), others, rng), layout);
  auto field = detail::make_field(*whole);
  const std::vector<detail::Site> sites = detail::sites_at(field, candidates);
  Vector precisions = detail::filled(model.outputs(), 1);
  if constexpr (detail::KnowsPrecisions<decltype(model.likelihood)>) {
    precisions = model.likelihood.precisions(
        detail::central_draw(posterior, detail::Access::parameters(problem)));
  }

  std::vector<detail::CandidateCovariance> parts(detail::to_size(outputs));
  detail::Monitor monitor;
  detail::parallel_for(outputs, options.threads, monitor, [&](Index j) {
    auto& [covariance, noise, weight] = parts[detail::to_size(j)];
    covariance.resize(candidates.cols(), candidates.cols());
    for (Index b = 0; b < candidates.cols(); ++b) {
      for (Index a = b; a < candidates.cols(); ++a) {
        covariance(a, b) = covariance(b, a) =
            field.covariance(sites[detail::to_size(a)], sites[detail::to_size(b)], j);
      }
    }
    noise = 1e-10 * std::abs(detail::greatest(detail::diagonal_of(covariance))) + 1e-300;
    if constexpr (EmulatorWithRunNoise<std::remove_cvref_t<decltype(*whole)>>)
      noise += whole->run_noise(j);
    weight = detail::sum_of(detail::segment(precisions, j * layout.count(), layout.count()));
  });
  return detail::choose_greedily(std::move(parts), candidates, targets, count);
}

}  // namespace emubayes

#ifndef EMUBAYES_SEPARATE_COMPILATION
#include "emubayes/design/detail/suggest.ipp"
#endif

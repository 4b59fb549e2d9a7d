#pragma once

#include <algorithm>
#include <cstdint>
#include <utility>
#include <vector>

#include "emubayes/core/concepts.hpp"
#include "emubayes/core/detail/access.hpp"
#include "emubayes/core/detail/field.hpp"
#include "emubayes/core/detail/latent.hpp"
#include "emubayes/core/detail/problem_checks.hpp"
#include "emubayes/core/detail/sites.hpp"
#include "emubayes/core/detail/streams.hpp"
#include "emubayes/core/draws.hpp"
#include "emubayes/core/offers.hpp"
#include "emubayes/core/problem.hpp"
#include "emubayes/core/progress.hpp"
#include "emubayes/core/random.hpp"
#include "emubayes/core/types.hpp"
#include "emubayes/detail/execution/memory.hpp"
#include "emubayes/detail/execution/monitor.hpp"
#include "emubayes/detail/execution/parallel.hpp"
#include "emubayes/detail/numerics/special.hpp"
#include "emubayes/detail/require.hpp"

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

}  // namespace detail

/// The next `count` runs: greedily, those that most reduce the emulator's variance averaged over
/// the draws. Under a Gaussian likelihood each output's variance is in units of its noise.
template <Prior P, Emulator E, Likelihood L>
  requires ConditionalEmulator<detail::LatentOf<E>>
Suggestions suggest_runs(const Problem<P, E, L>& problem, const Draws& posterior, Index count,
                         const SuggestOptions& options = {}) {
  const auto& model = detail::Access::model(problem);
  detail::require_at_least("count", count, 1);
  detail::require_at_least("the number of draws", posterior.size(), 1);
  detail::require_size("a draw", posterior.dimension(), model.dimension());
  detail::require_at_least("posterior_points", options.posterior_points, 1);
  detail::require_at_least("prior_points", options.prior_points, 0);
  const Index targets = std::min(options.posterior_points, posterior.size());
  const Index others = std::max(options.prior_points, count);
  detail::require_memory(
      detail::square(static_cast<double>(targets) + static_cast<double>(others)) *
          static_cast<double>(model.outputs() + 2),
      "the candidates");

  const Index size = targets + others;
  Rng rng = detail::stream(options.seed, detail::Purpose::design);
  Matrix candidates(model.dimension(), size);
  for (Index i = 0; i < targets; ++i)
    candidates.col(i) = posterior.matrix().row(i * posterior.size() / targets);
  candidates.rightCols(size - targets) =
      detail::prior_columns(problem.prior(), size - targets, rng);
  auto field = detail::make_field(*model.emulator);
  const std::vector<detail::Site> sites = detail::sites_at(field, candidates);

  std::vector<detail::CandidateCovariance> outputs(detail::to_size(model.outputs()));
  detail::Monitor monitor;
  detail::parallel_for(model.outputs(), options.threads, monitor, [&](Index j) {
    auto& [covariance, noise, weight] = outputs[detail::to_size(j)];
    covariance.resize(size, size);
    for (Index b = 0; b < size; ++b) {
      for (Index a = b; a < size; ++a) {
        covariance(a, b) = covariance(b, a) =
            field.covariance(sites[detail::to_size(a)], sites[detail::to_size(b)], j);
      }
    }
    noise = 1e-10 * covariance.diagonal().cwiseAbs().maxCoeff() + 1e-300;
    if constexpr (EmulatorWithRunNoise<detail::LatentOf<E>>) noise += model.emulator->run_noise(j);
    if constexpr (detail::KnowsPrecisions<decltype(model.likelihood)>)
      weight = model.likelihood.precisions()[j];
  });
  return detail::choose_greedily(std::move(outputs), candidates, targets, count);
}

}  // namespace emubayes

#ifndef EMUBAYES_SEPARATE_COMPILATION
#include "emubayes/design/detail/suggest.ipp"
#endif

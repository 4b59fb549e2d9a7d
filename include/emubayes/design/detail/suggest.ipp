#pragma once

#include <algorithm>
#include <vector>

#include "emubayes/core/detail/layout.hpp"
#include "emubayes/core/detail/own_parameters.hpp"
#include "emubayes/core/draws.hpp"
#include "emubayes/core/types.hpp"
#include "emubayes/design/suggest.hpp"
#include "emubayes/detail/numerics/arrays.hpp"
#include "emubayes/detail/require.hpp"

namespace emubayes::detail {

EMUBAYES_INLINE Suggestions choose_greedily(std::vector<CandidateCovariance> outputs,
                                            const Matrix& candidates, Index targets, Index count) {
  const auto total = [&] {
    double sum = 0;
    for (const auto& output : outputs)
      sum += output.weight * sum_over(targets, [&](Index i) { return output.covariance(i, i); });
    return std::max(sum, 0.0);
  };
  const double before = total();
  require(before > 0, "the emulator has no variance at the draws, so no run would reduce it");
  const Index size = candidates.cols();
  Suggestions result{Matrix(count, candidates.rows()), Vector(count)};
  Vector taken = filled(size, 0);
  for (Index run = 0; run < count; ++run) {
    Vector gains = taken;
    for (const auto& [covariance, noise, weight] : outputs) {
      for (Index i = 0; i < size; ++i) {
        const double* with_targets = column_data(covariance, i);
        gains[i] += weight * dot_product(with_targets, with_targets, targets) /
                    (std::max(covariance(i, i), 0.0) + noise);
      }
    }
    const Index best = place_of_greatest(gains);
    for (Index i = 0; i < size; ++i) {
      if (std::equal(column_data(candidates, i), column_data(candidates, i + 1),
                     column_data(candidates, best)))
        taken[i] = -infinity;
    }
    for (auto& output : outputs) {
      const Vector with_best = column(output.covariance, best);
      const double variance = std::max(with_best[best], 0.0) + output.noise;
      for (Index i = 0; i < size; ++i)
        add_scaled(column_data(output.covariance, i), -with_best[i] / variance, with_best.data(),
                   size);
    }
    set_row(result.inputs, run, column(candidates, best));
    result.variance_left[run] = total() / before;
  }
  return result;
}

EMUBAYES_INLINE Index checked_targets(const Draws& posterior, Index dimension, Index count,
                                      const SuggestOptions& options) {
  require_at_least("count", count, 1);
  require_at_least("the number of draws", posterior.size(), 1);
  require_size("a draw", posterior.dimension(), dimension);
  require_at_least("posterior_points", options.posterior_points, 1);
  require_at_least("prior_points", options.prior_points, 0);
  return std::min(options.posterior_points, posterior.size());
}

EMUBAYES_INLINE Matrix candidate_runs(const Matrix& draws, const Matrix& from_prior,
                                      const Layout& layout) {
  return tabulate(layout.inputs(), draws.cols() + from_prior.cols(), [&](Index k, Index i) {
    const double* u =
        i < draws.cols() ? column_data(draws, i) : column_data(from_prior, i - draws.cols());
    return layout.input(u, i % layout.count(), k);
  });
}

EMUBAYES_INLINE Vector central_draw(const Draws& posterior, const OwnParameters& own) {
  const Matrix sampled = own.converted(posterior.matrix(), true);
  require_finite("the logarithms of the draws' unknown sds", sampled);
  return tabulate(sampled.cols(), [&](Index k) { return mean_of(column(sampled, k)); });
}

}  // namespace emubayes::detail

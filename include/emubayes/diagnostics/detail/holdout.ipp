#pragma once

#include <cmath>
#include <utility>
#include <vector>

#include "emubayes/core/draws.hpp"
#include "emubayes/core/error.hpp"
#include "emubayes/core/types.hpp"
#include "emubayes/detail/numerics/arrays.hpp"
#include "emubayes/detail/numerics/special.hpp"
#include "emubayes/detail/require.hpp"
#include "emubayes/diagnostics/holdout.hpp"
#include "emubayes/diagnostics/summary.hpp"

namespace emubayes::detail {

EMUBAYES_INLINE Intervals central_intervals(const std::vector<Draws>& methods, double level,
                                            Index inputs) {
  require_at_least("the number of methods", std::ssize(methods), 1);
  Intervals intervals;
  for (const Draws& draws : methods) {
    if (draws.size() == 0) return {};
    require_size("a draw", draws.dimension(), inputs);
    Matrix& ends = intervals.emplace_back(2, inputs);
    for (Index k = 0; k < inputs; ++k) {
      ends(0, k) = quantile(draws.matrix().col(k), 0.5 * (1 - level));
      ends(1, k) = quantile(draws.matrix().col(k), 0.5 * (1 + level));
    }
  }
  return intervals;
}

EMUBAYES_INLINE HoldoutResult score_intervals(const std::vector<Intervals>& by_run,
                                              const Matrix& inputs, Index planned) {
  HoldoutResult result;
  for (Index run = 0; run < inputs.rows(); ++run) {
    if (!by_run[to_size(run)].empty()) result.runs.push_back(run);
  }
  if (result.runs.empty()) throw Stopped();
  result.complete = std::ssize(result.runs) == planned;
  const Matrix truth = select_rows(inputs, result.runs);
  const Index methods = std::ssize(by_run[to_size(result.runs[0])]);
  for (Index method = 0; method < methods; ++method) {
    HoldoutScore score{truth, truth};
    for (Index i = 0; i < truth.rows(); ++i) {
      const Intervals& intervals = by_run[to_size(result.runs[to_size(i)])];
      require_size("the list of draws that calibrate returns", std::ssize(intervals), methods);
      score.lower.row(i) = intervals[to_size(method)].row(0);
      score.upper.row(i) = intervals[to_size(method)].row(1);
    }
    const Matrix held =
        (truth.array() >= score.lower.array() && truth.array() <= score.upper.array())
            .cast<double>();
    score.coverage = held.colwise().mean();
    score.width = (score.upper - score.lower).colwise().mean();
    score.overall_coverage = held.mean();
    score.overall_error =
        truth.rows() < 2
            ? not_a_number
            : std::sqrt(sample_variance(held.rowwise().mean()) / static_cast<double>(truth.rows()));
    result.methods.push_back(std::move(score));
  }
  return result;
}

}  // namespace emubayes::detail

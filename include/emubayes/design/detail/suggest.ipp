#pragma once

#include <algorithm>
#include <vector>

#include "emubayes/core/types.hpp"
#include "emubayes/design/suggest.hpp"
#include "emubayes/detail/numerics/linear_algebra.hpp"
#include "emubayes/detail/require.hpp"

namespace emubayes::detail {

EMUBAYES_INLINE Suggestions choose_greedily(std::vector<CandidateCovariance> outputs,
                                            const Matrix& candidates, Index targets, Index count) {
  const auto total = [&] {
    double sum = 0;
    for (const auto& output : outputs)
      sum += output.weight * output.covariance.diagonal().head(targets).sum();
    return std::max(sum, 0.0);
  };
  const double before = total();
  require(before > 0, "the emulator has no variance at the draws, so no run would reduce it");
  Suggestions result{Matrix(count, candidates.rows()), Vector(count)};
  Vector taken = Vector::Zero(candidates.cols());
  for (Index run = 0; run < count; ++run) {
    Vector gains = taken;
    for (const auto& [covariance, noise, weight] : outputs) {
      gains.array() += weight *
                       covariance.topRows(targets).colwise().squaredNorm().transpose().array() /
                       (covariance.diagonal().array().max(0.0) + noise);
    }
    Index best = 0;
    gains.maxCoeff(&best);
    for (Index i = 0; i < candidates.cols(); ++i) {
      if (candidates.col(i) == candidates.col(best)) taken[i] = -infinity;
    }
    for (auto& output : outputs) {
      const Vector column = output.covariance.col(best);
      output.covariance -= outer_square(column) / (std::max(column[best], 0.0) + output.noise);
    }
    result.inputs.row(run) = candidates.col(best);
    result.variance_left[run] = total() / before;
  }
  return result;
}

}  // namespace emubayes::detail

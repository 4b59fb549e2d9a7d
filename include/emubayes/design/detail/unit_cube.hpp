#pragma once

#include "emubayes/core/concepts.hpp"
#include "emubayes/core/error.hpp"
#include "emubayes/detail/execution/memory.hpp"
#include "emubayes/core/types.hpp"

namespace emubayes::detail {

inline void require_design_size(Index runs, Index dimension) {
  require_at_least("the number of runs", runs, 1);
  require_at_least("the prior's dimension", dimension, 1);
  require_memory(3 * static_cast<double>(runs) * static_cast<double>(dimension), "the design");
}

/// From points of the unit cube in columns to runs in rows.
template <QuantilePrior P>
Matrix through_quantiles(const P& prior, const Matrix& cube) {
  Matrix runs(cube.cols(), cube.rows());
  for (Index i = 0; i < cube.cols(); ++i) {
    const Vector u = prior.quantile(Vector(cube.col(i)));
    require_size("the prior's quantile", u.size(), cube.rows());
    runs.row(i) = u;
  }
  require_finite("the design, from the prior's quantiles,", runs);
  return runs;
}

}  // namespace emubayes::detail

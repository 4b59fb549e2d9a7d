#pragma once

#include "emubayes/core/concepts.hpp"
#include "emubayes/core/types.hpp"
#include "emubayes/detail/numerics/arrays.hpp"
#include "emubayes/detail/require.hpp"

namespace emubayes::detail {

void require_design_size(Index runs, Index dimension);

/// From points of the unit cube in columns to runs in rows.
template <QuantilePrior P>
Matrix through_quantiles(const P& prior, const Matrix& cube) {
  Matrix runs(cube.cols(), cube.rows());
  for (Index i = 0; i < cube.cols(); ++i) {
    const Vector u = prior.quantile(column(cube, i));
    require_size("the prior's quantile", u.size(), cube.rows());
    set_row(runs, i, u);
  }
  require_finite("the design, from the prior's quantiles,", runs);
  return runs;
}

}  // namespace emubayes::detail

#ifndef EMUBAYES_SEPARATE_COMPILATION
#include "emubayes/design/detail/unit_cube.ipp"
#endif

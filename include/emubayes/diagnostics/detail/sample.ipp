#pragma once

#include <string_view>

#include "emubayes/core/types.hpp"
#include "emubayes/detail/numerics/arrays.hpp"
#include "emubayes/detail/numerics/linear_algebra.hpp"
#include "emubayes/detail/require.hpp"
#include "emubayes/diagnostics/sample.hpp"

namespace emubayes::detail {

EMUBAYES_INLINE void require_sample(std::string_view name, const Matrix& points, Index least_rows,
                                    Index dimension) {
  require(points.rows() >= least_rows, name, " has ", points.rows(),
          " rows; it must have at least ", least_rows, ", with one point per row");
  require(points.cols() >= 1, name, " has 0 columns; it must have at least 1");
  require(points.cols() == dimension, name, " has ", points.cols(), " columns; it must have ",
          dimension, ", with one point per row");
  require_finite(name, points);
}

EMUBAYES_INLINE void require_mean(std::string_view name, const Vector& mean) {
  require(mean.size() >= 1, name, " has size 0; it must have at least size 1");
  require_finite(name, mean);
}

EMUBAYES_INLINE Matrix whitened_columns(std::string_view name, const Gaussian& shape,
                                        const Matrix& points) {
  const Matrix centred = tabulate(points.cols(), points.rows(),
                                  [&](Index k, Index i) { return points(i, k) - shape.mean[k]; });
  return solve_lower(checked_cholesky(name, shape.covariance, shape.mean.size()), centred);
}

}  // namespace emubayes::detail

namespace emubayes {

EMUBAYES_INLINE Gaussian fit_gaussian(const Matrix& draws) {
  detail::require_sample("draws", draws, 2, draws.cols());
  // Offsets from one draw make the variance of a constant exactly 0.
  Gaussian fit = detail::column_moments(detail::tabulate(
      draws.cols(), draws.rows(), [&](Index k, Index i) { return draws(i, k) - draws(0, k); }));
  fit.mean = detail::plus(fit.mean, detail::row(draws, 0));
  return fit;
}

EMUBAYES_INLINE Matrix whiten(const Matrix& points, const Matrix& baseline) {
  detail::require_sample("baseline", baseline, baseline.cols() + 1, baseline.cols());
  detail::require_sample("points", points, 1, baseline.cols());
  return detail::transposed(
      detail::whitened_columns("the covariance of baseline", fit_gaussian(baseline), points));
}

}  // namespace emubayes

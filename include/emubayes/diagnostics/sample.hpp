#pragma once

#include <string_view>

#include "emubayes/core/error.hpp"
#include "emubayes/core/types.hpp"

namespace emubayes {
namespace detail {

void require_sample(std::string_view name, const Matrix& points, Index least_rows, Index dimension);

void require_mean(std::string_view name, const Vector& mean);

/// L^-1 (x - mean) as a column for each row x, where L L' is the covariance that `name` names.
Matrix whitened_columns(std::string_view name, const Gaussian& shape, const Matrix& points);

}  // namespace detail

/// The sample mean and covariance, with the divisor n - 1, of draws in rows.
[[nodiscard]] Gaussian fit_gaussian(const Matrix& draws);

/// Points in rows, under the affine map that gives the baseline's draws mean 0 and covariance I.
/// Distances between whitened points do not depend on the inputs' units.
[[nodiscard]] Matrix whiten(const Matrix& points, const Matrix& baseline);

}  // namespace emubayes

#ifndef EMUBAYES_SEPARATE_COMPILATION
#include "emubayes/diagnostics/detail/sample.ipp"
#endif

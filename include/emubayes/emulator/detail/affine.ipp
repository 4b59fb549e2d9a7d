#pragma once

#include <cmath>
#include <utility>

#include "emubayes/core/types.hpp"
#include "emubayes/detail/numerics/arrays.hpp"
#include "emubayes/detail/numerics/eigenpairs.hpp"
#include "emubayes/detail/numerics/linear_algebra.hpp"
#include "emubayes/detail/require.hpp"
#include "emubayes/emulator/affine.hpp"
#include "emubayes/emulator/detail/affine_base.hpp"

namespace emubayes {

EMUBAYES_INLINE AffineEmulator::AffineEmulator(const Matrix& matrix, const Vector& shift,
                                               const Matrix& error_covariance)
    : AffineEmulator(matrix, shift, error_covariance, checked(matrix, shift, error_covariance)) {}

EMUBAYES_INLINE AffineEmulator::AffineEmulator(const Matrix& matrix, const Vector& shift,
                                               Matrix error_covariance,
                                               const detail::Eigenpairs& pairs)
    : Affine(matrix, shift, pairs.root()),
      error_covariance_(std::move(error_covariance)),
      latent_(detail::cross_product(pairs.vectors, matrix), detail::filled(shift.size(), 0),
              detail::diagonal_matrix(
                  detail::each(pairs.values, [](double value) { return std::sqrt(value); }))),
      map_{shift, pairs.vectors, detail::zeros(shift.size(), shift.size())} {}

EMUBAYES_INLINE detail::Eigenpairs AffineEmulator::checked(const Matrix& matrix,
                                                           const Vector& shift,
                                                           const Matrix& covariance) {
  detail::require_at_least("the size of the matrix", matrix.size(), 1);
  detail::require_finite("the matrix", matrix);
  detail::require_size("shift", shift.size(), matrix.rows());
  detail::require_finite("shift", shift);
  return detail::checked_eigenpairs("the error covariance", covariance, matrix.rows());
}

}  // namespace emubayes

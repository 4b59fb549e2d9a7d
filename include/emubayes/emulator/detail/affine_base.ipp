#pragma once

#include <memory>
#include <utility>

#include "emubayes/core/random.hpp"
#include "emubayes/core/types.hpp"
#include "emubayes/detail/numerics/arrays.hpp"
#include "emubayes/detail/numerics/linear_algebra.hpp"
#include "emubayes/detail/require.hpp"
#include "emubayes/emulator/detail/affine_base.hpp"

namespace emubayes::detail {

EMUBAYES_INLINE Vector AffineTrajectory::operator()(const Vector& u) const {
  require_point(u, matrix->cols());
  return plus(times(*matrix, u), shift);
}

EMUBAYES_INLINE Affine::Affine(Matrix matrix, Vector shift, Matrix scales)
    : mean_{std::make_shared<const Matrix>(std::move(matrix)), std::move(shift)},
      scales_(std::move(scales)),
      variance_(diagonal_of(outer_square(scales_))) {}

EMUBAYES_INLINE Vector Affine::covariance(const Vector& /*u*/, const Vector& /*v*/) const {
  return variance_;
}

EMUBAYES_INLINE Vector Affine::error(const Vector& z) const {
  require_size("z", z.size(), coefficient_count());
  require_finite("z", z);
  return times(scales_, z);
}

EMUBAYES_INLINE Vector Affine::evaluate(const Vector& u, const Vector& z) const {
  return plus(predict(u), error(z));
}

EMUBAYES_INLINE AffineTrajectory Affine::draw_trajectory(Rng& rng) const {
  return {mean_.matrix, plus(mean_.shift, error(rng.normals(coefficient_count())))};
}

}  // namespace emubayes::detail

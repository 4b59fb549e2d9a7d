#pragma once

#include "emubayes/core/types.hpp"
#include "emubayes/detail/numerics/linear_algebra.hpp"
#include "emubayes/detail/require.hpp"
#include "emubayes/proposal/random_walk.hpp"

namespace emubayes {

EMUBAYES_INLINE RandomWalk RandomWalk::with_sd(const Vector& sd) {
  detail::require_at_least("the size of sd", sd.size(), 1);
  detail::require_positive("sd", sd);
  return {sd, Matrix()};
}

EMUBAYES_INLINE RandomWalk RandomWalk::with_covariance(const Matrix& covariance) {
  detail::require_at_least("the size of the proposal covariance", covariance.rows(), 1);
  return {Vector(),
          detail::checked_cholesky("the proposal covariance", covariance, covariance.rows())};
}

}  // namespace emubayes

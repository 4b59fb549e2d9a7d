#pragma once

#include <utility>

#include "emubayes/core/error.hpp"
#include "emubayes/detail/numerics/linear_algebra.hpp"
#include "emubayes/detail/numerics/normal.hpp"
#include "emubayes/core/random.hpp"
#include "emubayes/core/types.hpp"

namespace emubayes {

/// A Gaussian step of fixed size.
class RandomWalk {
 public:
  static RandomWalk with_sd(const Vector& sd) {
    detail::require_at_least("the size of sd", sd.size(), 1);
    detail::require_positive("sd", sd);
    return {sd, Matrix()};
  }

  static RandomWalk with_covariance(const Matrix& covariance) {
    detail::require_at_least("the size of the proposal covariance", covariance.rows(), 1);
    return {Vector(),
            detail::checked_cholesky("the proposal covariance", covariance, covariance.rows())};
  }

  double propose(const Vector& from, Vector& to, Rng& rng) const {
    const Index size = from.size();
    detail::require_size("the proposal", sd_.size() + factor_.rows(), size);
    if (to.size() != size) [[unlikely]]
      to.resize(size);
    if (sd_.size() == 0) {
      to = from;
      detail::add_normal(factor_, 1, to, rng);
      return 0;
    }
    for (Index i = 0; i < size; ++i) {
      const double xi = rng.normal();
      to[i] = from[i] + sd_[i] * xi;
    }
    return 0;
  }

 private:
  RandomWalk(Vector sd, Matrix factor) : sd_(std::move(sd)), factor_(std::move(factor)) {}

  // One of the two is empty.
  Vector sd_;
  Matrix factor_;
};

}  // namespace emubayes

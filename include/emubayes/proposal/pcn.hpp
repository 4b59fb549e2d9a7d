#pragma once

#include <cmath>
#include <utility>

#include "emubayes/core/error.hpp"
#include "emubayes/detail/numerics/normal.hpp"
#include "emubayes/core/random.hpp"
#include "emubayes/core/types.hpp"

namespace emubayes {

/// Preconditioned Crank-Nicolson about N(mean, covariance):
///   to = mean + sqrt(1 - step^2) (from - mean) + step xi,   xi ~ N(0, covariance).
/// It is valid for any prior. When that Gaussian is the prior, its Hastings term cancels the prior,
/// and the acceptance rate does not fall with the dimension.
class Pcn {
 public:
  Pcn(Vector mean, const Matrix& covariance, double step)
      : reference_(std::move(mean), covariance, "the pCN covariance"), step_(step) {
    detail::require(step > 0 && step <= 1, "step is ", step, "; it must be above 0 and at most 1");
  }

  double propose(const Vector& from, Vector& to, Rng& rng) const {
    const double log_from = reference_.log_density(from);
    to = reference_.mean() + std::sqrt(1 - step_ * step_) * (from - reference_.mean());
    detail::add_normal(reference_.factor(), step_, to, rng);
    return log_from - reference_.log_density(to);
  }

 private:
  detail::FactoredNormal reference_;
  double step_;
};

}  // namespace emubayes

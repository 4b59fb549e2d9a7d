#pragma once

#include <algorithm>
#include <boost/math/policies/policy.hpp>
#include <boost/math/special_functions/erf.hpp>
#include <cmath>
#include <numbers>

#include "emubayes/core/types.hpp"

namespace emubayes::detail {

/// Without this, Boost computes in long double.
using DoublePolicy = boost::math::policies::policy<boost::math::policies::promote_double<false>>;

inline constexpr double log_two_pi = 1.8378770664093454836;

inline double square(double x) { return x * x; }
inline double log_normal_pdf(double z) { return -0.5 * (z * z + log_two_pi); }
inline double normal_cdf(double z) { return 0.5 * std::erfc(-z / std::numbers::sqrt2); }

inline double normal_quantile(double p) {
  if (p <= 0 || p >= 1) return p <= 0 ? -infinity : infinity;
  return -std::numbers::sqrt2 * boost::math::erfc_inv(2 * p, DoublePolicy{});
}

/// Below this, Phi(z) is taken from Mills' ratio.
inline constexpr double normal_tail = -20;

/// log(Phi(z) / phi(z)) for z <= normal_tail, by Laplace's continued fraction.
inline double log_mills_ratio(double z) {
  double fraction = -z;
  for (int k = 10; k > 0; --k) fraction = -z + k / fraction;
  return -std::log(fraction);
}

inline double log_normal_cdf(double z) {
  if (z <= normal_tail) return log_normal_pdf(z) + log_mills_ratio(z);
  return z > 0 ? std::log1p(-normal_cdf(-z)) : std::log(normal_cdf(z));
}

inline double log_add(double a, double b) {
  const double top = std::max(a, b);
  return top == -infinity ? top : top + std::log1p(std::exp(-std::abs(a - b)));
}

/// log of the mean of exp(values). One NaN makes the result NaN.
inline double log_mean_exp(const Vector& values) {
  if (values.hasNaN()) return not_a_number;
  const double top = values.maxCoeff();
  if (std::isinf(top)) return top;
  return top + std::log((values.array() - top).exp().mean());
}

/// With the divisor n - 1; 0 for a single value.
inline double sample_variance(const Vector& values) {
  if (values.size() < 2) return 0;
  return (values.array() - values.mean()).square().sum() / static_cast<double>(values.size() - 1);
}

}  // namespace emubayes::detail

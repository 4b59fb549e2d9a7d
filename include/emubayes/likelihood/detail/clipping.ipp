#pragma once

#include <algorithm>
#include <cmath>

#include "emubayes/core/types.hpp"
#include "emubayes/detail/numerics/special.hpp"
#include "emubayes/likelihood/detail/clipping.hpp"

namespace emubayes::detail {

EMUBAYES_INLINE double log_expected_exp_clipped(double mean, double sd, double bound) {
  if (std::isnan(mean) || std::isnan(bound)) return not_a_number;
  if (sd == 0 || bound == -infinity) return std::min(mean, bound);
  if (bound == infinity) return mean + 0.5 * sd * sd;
  const double z = (bound - mean) / sd;
  // In the tail, sd^2 / 2 cancels against log Phi; Mills' ratio does that exactly.
  const double below = z - sd <= normal_tail ? bound + log_normal_pdf(z) + log_mills_ratio(z - sd)
                                             : mean + 0.5 * sd * sd + log_normal_cdf(z - sd);
  return log_add(below, bound + log_normal_cdf(-z));
}

EMUBAYES_INLINE double expected_clipped(double mean, double sd, double bound) {
  if (std::isnan(mean) || std::isnan(bound)) return not_a_number;
  if (sd == 0 || std::isinf(bound)) return std::min(mean, bound);
  const double z = std::abs(bound - mean) / sd;
  return std::min(mean, bound) - sd * (std::exp(log_normal_pdf(z)) - z * normal_cdf(-z));
}

}  // namespace emubayes::detail

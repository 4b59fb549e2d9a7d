#pragma once

#include "emubayes/core/error.hpp"
#include "emubayes/core/types.hpp"

namespace emubayes {

/// Of one GP, in the units of the user's inputs and output.
struct Hyperparameters {
  double mean = 0;         ///< The prior mean is mean + slopes . u.
  double variance = 1;     ///< Of the kernel. 0 makes the GP its prior mean.
  Vector length_scales{};  ///< One per input.
  double nugget = 0;       ///< The variance of the noise on each run.
  Vector slopes{};         ///< One per input, or empty for a constant mean.
};

namespace detail {

inline void require_hyperparameters(const Hyperparameters& given, Index inputs) {
  require(is_usable(given.mean), "mean is ", given.mean, "; it must be finite");
  require_between("variance", given.variance, 0, 1e305);
  require_between("nugget", given.nugget, 0, 1e305);
  require_size("length_scales", given.length_scales.size(), inputs);
  require_positive("length_scales", given.length_scales);
  if (given.slopes.size() > 0) require_size("slopes", given.slopes.size(), inputs);
  require_finite("slopes", given.slopes);
}

}  // namespace detail
}  // namespace emubayes

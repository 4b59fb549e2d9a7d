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

void require_hyperparameters(const Hyperparameters& given, Index inputs);

}  // namespace detail
}  // namespace emubayes

#ifndef EMUBAYES_SEPARATE_COMPILATION
#include "emubayes/gp/detail/hyperparameters.ipp"
#endif

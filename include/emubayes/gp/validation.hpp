#pragma once

#include "emubayes/core/types.hpp"
#include "emubayes/gp/gaussian_process.hpp"
#include "emubayes/gp/predictions.hpp"

namespace emubayes {

/// How well each run is predicted from the others. The vectors have one entry per output.
struct Validation {
  Predictions predictions{};
  Vector q2{};  ///< 1 - squared error / variance: 1 is perfect, 0 no better than the mean.
  Vector rmse{};
  Vector coverage95{};  ///< The share of runs inside their 95% intervals.
  Warnings warnings{};
};

Validation leave_one_out(const GaussianProcess& gp);

}  // namespace emubayes

#ifndef EMUBAYES_SEPARATE_COMPILATION
#include "emubayes/gp/detail/validation.ipp"
#endif

#pragma once

#include "emubayes/core/types.hpp"
#include "emubayes/gp/fit_options.hpp"
#include "emubayes/gp/gaussian_process.hpp"
#include "emubayes/gp/kernel.hpp"

namespace emubayes {

/// One GP per column of `outputs`, by maximum marginal likelihood (Rasmussen and Williams 2006,
/// chapter 5). One run per row.
GaussianProcess fit_gp(const Matrix& inputs, const Matrix& outputs, const FitOptions& options = {});

/// With the kernel K, whatever options.kernel is.
template <Kernel K>
GaussianProcess fit_gp(const Matrix& inputs, const Matrix& outputs, FitOptions options = {}) {
  options.kernel = K::kind;
  return fit_gp(inputs, outputs, options);
}

}  // namespace emubayes

#ifndef EMUBAYES_SEPARATE_COMPILATION
#include "emubayes/gp/detail/fit.ipp"
#endif

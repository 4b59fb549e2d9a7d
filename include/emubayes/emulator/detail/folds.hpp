#pragma once

#include "emubayes/core/types.hpp"
#include "emubayes/gp/detail/definition.hpp"
#include "emubayes/gp/fit_options.hpp"

// Five-fold cross-validation of principal components and their GPs.
namespace emubayes::detail {

/// Corrects the basis, and returns the factor by which each component's variances must grow.
Vector cross_validate(Basis& basis, const Matrix& inputs, const Matrix& outputs,
                      const FitOptions& options, bool may_drop);

}  // namespace emubayes::detail

#ifndef EMUBAYES_SEPARATE_COMPILATION
#include "emubayes/emulator/detail/folds.ipp"
#endif

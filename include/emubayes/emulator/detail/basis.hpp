#pragma once

#include "emubayes/core/types.hpp"
#include "emubayes/gp/detail/definition.hpp"

namespace emubayes::detail {

/// The fewest principal components of the standardised outputs that hold `variance_kept`, up to
/// `most`. A constant output takes no part.
Basis principal_basis(const Matrix& outputs, Index most, double variance_kept);

}  // namespace emubayes::detail

#ifndef EMUBAYES_SEPARATE_COMPILATION
#include "emubayes/emulator/detail/basis.ipp"
#endif

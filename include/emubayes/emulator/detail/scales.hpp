#pragma once

#include <vector>

#include "emubayes/core/output_scale.hpp"
#include "emubayes/core/types.hpp"

namespace emubayes::detail {

/// Scales like the logarithm, for the outputs whose range is wide enough to tell. The `soft` ones
/// turn linear below an output's lower quartile, or where its observations' noise would hide the
/// difference.
std::vector<OutputScale> log_scales(const Matrix& outputs, const Vector& observation_sd, bool soft,
                                    bool forced);

Index count_scaled(const std::vector<OutputScale>& scales);

}  // namespace emubayes::detail

#ifndef EMUBAYES_SEPARATE_COMPILATION
#include "emubayes/emulator/detail/scales.ipp"
#endif

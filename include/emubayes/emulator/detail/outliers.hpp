#pragma once

#include <functional>
#include <vector>

#include "emubayes/core/types.hpp"
#include "emubayes/emulator/detail/candidate.hpp"
#include "emubayes/emulator/detail/choice.hpp"

namespace emubayes::detail {

/// A wild run spoils the fit that would expose it, so the suspects are judged by a fit without
/// them. `screened` picks the runs that such a fit may use.
Warnings outlier_warnings(const FitContext& context, const Trial& trial, const RunTable& runs,
                          const std::function<std::vector<Index>(const Matrix&)>& screened);

}  // namespace emubayes::detail

#ifndef EMUBAYES_SEPARATE_COMPILATION
#include "emubayes/emulator/detail/outliers.ipp"
#endif

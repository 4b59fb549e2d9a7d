#pragma once

#include <functional>

#include "emubayes/calibrate/options.hpp"
#include "emubayes/calibrate/result.hpp"
#include "emubayes/calibrate/study.hpp"
#include "emubayes/core/types.hpp"

namespace emubayes::detail {

/// Makes each wave's runs, over the options' jobs and processes.
Calibration run_study(Study study, const std::function<Vector(const Vector&)>& simulate,
                      const CalibrateOptions& options);

}  // namespace emubayes::detail

#ifndef EMUBAYES_SEPARATE_COMPILATION
#include "emubayes/calibrate/detail/run_study.ipp"
#endif

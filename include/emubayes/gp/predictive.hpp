#pragma once

#include "emubayes/core/draws.hpp"
#include "emubayes/core/types.hpp"
#include "emubayes/gp/gaussian_process.hpp"

namespace emubayes {

struct PredictiveOptions {
  double level = 0.9;
};

/// One entry per output.
struct PredictiveIntervals {
  Vector lower{};
  Vector median{};
  Vector upper{};
};

/// Central intervals for a new observation of each output, over up to 1000 of the draws. They hold
/// the emulator's error, as it was before calibration, and noise with the given sd per output.
PredictiveIntervals posterior_predictive(const GaussianProcess& gp, const Draws& draws,
                                         const Vector& noise_sd,
                                         const PredictiveOptions& options = {});

}  // namespace emubayes

#ifndef EMUBAYES_SEPARATE_COMPILATION
#include "emubayes/gp/detail/predictive.ipp"
#endif

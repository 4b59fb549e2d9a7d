#pragma once

#include <optional>
#include <vector>

#include "cli/input/study.hpp"

namespace cli {

/// One method's result, in the user's units. It has at least one draw.
struct Posterior {
  Method method = Method::ep;
  Sampled sampled{};
  std::optional<eb::PredictiveIntervals> predictive{};  ///< None for an emulated log-density.
};

/// Everything that `calibrate` reports.
struct Calibration {
  const Settings& settings;
  const Study& study;
  eb::GaussianProcess emulator;
  eb::Validation validation;
  eb::Vector observed{};  ///< By output, like the next. NaN where there is no observation.
  eb::Vector noise_sd{};
  std::vector<Posterior> posteriors{};
  bool complete = true;
};

}  // namespace cli

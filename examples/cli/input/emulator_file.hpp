#pragma once

#include <string>

#include "cli/input/priors.hpp"

// The note "input_scales" of an emulator says "linear" or "log" for each input. An input on the log
// scale is named log(NAME).
namespace cli {

struct SavedEmulator {
  eb::GaussianProcess emulator;
  Inputs inputs;  ///< Only their names and scales.
};

eb::GaussianProcess with_scales(const eb::GaussianProcess& emulator, const Inputs& inputs);

std::string emulator_text(const eb::GaussianProcess& emulator);

SavedEmulator read_emulator(const std::string& file, eb::Index threads);

/// The priors in the emulator's order. They must have its inputs, on its scales.
Inputs match_priors(const Inputs& priors, const SavedEmulator& saved, const std::string& file);

}  // namespace cli

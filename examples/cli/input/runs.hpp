#pragma once

#include "cli/input/columns.hpp"
#include "cli/input/priors.hpp"

namespace cli {

/// One run per row, with the inputs on the emulator's scale.
struct Runs {
  eb::Matrix inputs{};
  eb::Matrix outputs{};
};

/// The runs of all the files. A failed run is refused, or dropped with a count.
Runs read_runs(const Strings& files, const Inputs& inputs, const Strings& outputs, bool drop_failed,
               Messages& messages);

/// The inputs' values in the user's units, one point per row. Each must suit its scale.
eb::Matrix read_points(const support::Table& table, const Inputs& inputs);

/// From the user's units to the emulator's scale.
eb::Matrix scaled(const Inputs& inputs, eb::Matrix points);

}  // namespace cli

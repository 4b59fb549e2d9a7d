#pragma once

#include <vector>

#include "cli/input/columns.hpp"
#include "cli/input/priors.hpp"

namespace cli {

/// One run per row, with the inputs on the emulator's scale.
struct Runs {
  eb::Matrix inputs{};
  eb::Matrix outputs{};
  /// For each run, its file and line: several if files were joined by column, in their order. In a
  /// transposed file it has a `column_number` and no line. Empty for a saved emulator's runs.
  std::vector<std::vector<support::Place>> origins{};
  Strings unused{};  ///< The names of the other columns.
  eb::Matrix
      standard_errors{};  ///< Of the outputs, from columns called NAME_se. Empty if there are none.

  /// Those of the runs that have these inputs and outputs, which are in their order.
  [[nodiscard]] Runs matching(const eb::Matrix& some_inputs, const eb::Matrix& some_outputs) const;
};

/// The runs of all the files, joined as `read_run_files` says. A failed run is refused, or dropped
/// with a count.
Runs read_runs(const Strings& files, const Inputs& inputs, const Strings& outputs, bool drop_failed,
               Messages& messages);

/// The inputs' values in the user's units, one point per row. Each must suit its scale.
eb::Matrix read_points(const support::Table& table, const Inputs& inputs);

/// A row's value of each control, or of a fixed input, on the emulator's scale.
eb::Vector read_setting(const support::Table& table, std::size_t row, const Inputs& held);

/// From the user's units to the emulator's scale.
eb::Matrix scaled(const Inputs& inputs, eb::Matrix points);

}  // namespace cli

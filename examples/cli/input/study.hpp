#pragma once

#include <optional>
#include <string>

#include "cli/input/runs.hpp"

namespace cli {

/// The user's files, read and checked against each other.
struct Study {
  Inputs inputs;
  Prior prior;
  Strings outputs;
  Runs runs;
  Likelihood likelihood;
  std::optional<eb::GaussianProcess> saved;

  [[nodiscard]] eb::Names scaled_names() const;

  /// The saved emulator, or else a new fit. An interrupt throws `eb::Stopped`.
  [[nodiscard]] eb::GaussianProcess emulator(const Settings& settings) const;

  /// One of the library's warnings, with the user's units for any input on the log scale.
  [[nodiscard]] std::string explained(std::string warning) const;
};

Study read_study(const Settings& settings, Messages& messages);

}  // namespace cli

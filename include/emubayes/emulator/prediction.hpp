#pragma once

#include <cstdint>
#include <optional>

#include "emubayes/core/progress.hpp"
#include "emubayes/core/types.hpp"

namespace emubayes {

struct RealityOptions {
  /// Where to predict, one per row, with a column per control. By default, the observed settings.
  std::optional<Matrix> settings{};
  Index draws = 2000;  ///< The most posterior draws to use.
  std::uint64_t seed = 0;
  Index threads = 0;
  ProgressCallback progress{};  ///< Stopping throws Stopped.
};

/// Draws of what the calibration implies, one per row. A row is one coherent set of values.
struct RealityDraws {
  Matrix settings{};
  /// The simulator's outputs at the inputs drawn, with the emulator's error. The columns are all
  /// outputs at the first setting, then all at the second, and so on.
  Matrix simulator{};
  /// Those plus the discrepancy. At each setting its sd is that of the output's nearest
  /// observation. An output with no observation has none.
  Matrix reality{};
  /// A new measurement like each of the observations, with its own noise. A column for each.
  Matrix measurements{};
  Warnings warnings{};  ///< Of settings outside the runs.
};

}  // namespace emubayes

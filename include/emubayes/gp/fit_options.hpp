#pragma once

#include <cstdint>
#include <optional>

#include "emubayes/core/progress.hpp"
#include "emubayes/core/types.hpp"
#include "emubayes/gp/kernel.hpp"

namespace emubayes {

enum class Trend { constant, linear };

struct Range {
  double lower = 0;
  double upper = 0;
};

struct FitOptions {
  KernelKind kernel = KernelKind::matern52;
  Trend trend = Trend::constant;  ///< The form of the prior mean.
  /// A fixed noise variance, in the outputs' units. By default it is fitted.
  std::optional<double> nugget{};
  /// Fixed length scales, in the inputs' units. By default they are fitted.
  Vector length_scales{};
  /// By default, the median gap between an input's distinct values.
  Vector min_length_scales{};
  /// By default, 100 times an input's range.
  Vector max_length_scales{};
  /// Of the kernel, in multiples of an output's sample variance.
  Range relative_variance{1e-4, 1e4};
  Range relative_nugget{0, 2};  ///< Of a fitted nugget, likewise.
  Index starts = 5;             ///< Of the search, for each output.
  Names names{};
  std::uint64_t seed = 0;
  Index threads = 0;            ///< 0 is one per core.
  ProgressCallback progress{};  ///< Stopping throws Stopped: half a fit is of no use.
  /// How many of the last inputs are controls, which an experimenter sets. The kernel is then one
  /// over them times one over the rest, which makes the emulator fast at many settings.
  Index controls = 0;
};

}  // namespace emubayes

#pragma once

#include <cstdint>
#include <optional>

#include "emubayes/core/progress.hpp"
#include "emubayes/core/types.hpp"
#include "emubayes/diagnostics/gap.hpp"

namespace emubayes {

struct GridOptions {
  std::optional<Index> cells{};  ///< Along each input: 400, 100 or 24 for one, two or three inputs.
  Index trajectories = 4000;     ///< Joint draws of the emulator, for the EP.
  Vector lower{};  ///< The grid's box. By default the prior's, which must then be bounded.
  Vector upper{};
  Index max_rank = 1000;  ///< Of the factor of each output's covariance over the grid.
  std::uint64_t seed = 0;
  Index threads = 0;
  ProgressCallback progress{};  ///< Stopping keeps the trajectories done, or throws Stopped.
};

/// Each vector has one entry per cell. Divide by cell_volume for densities.
struct GridPosteriors {
  Matrix points{};  ///< The centres, one per row. The first input varies fastest.
  double cell_volume = 0;
  Vector plug_in{};
  Vector eup{};
  Vector ep{};
  /// The two terms of the paper's Proposition 3, which sum to ep - eup. They overflow where the
  /// Jensen gap does.
  Vector jensen_term{};
  Vector covariance_term{};
  double l1_distance = 0;      ///< |ep - eup|_1.
  double pointwise_bound = 0;  ///< On that distance, by Proposition 4: the sum of the terms' norms.
  GapReport gap{};
  Warnings warnings{};
  bool complete = true;  ///< False if the callback stopped it.
};

}  // namespace emubayes

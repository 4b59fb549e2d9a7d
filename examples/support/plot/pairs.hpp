#pragma once

#include <vector>

#include "support/plot/plot.hpp"

namespace support {

/// One method's draws: a column of values for each variable.
struct DrawSeries {
  std::vector<Values> columns;
  Style style{};
};

/// A triangle of histograms and contours, with the series overlaid and one axis per variable.
/// Limits left open are set to hold the central 99.8% of every series.
Figure pairs_figure(std::vector<Axis> axes, const std::vector<DrawSeries>& series);

}  // namespace support

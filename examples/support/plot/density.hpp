#pragma once

#include <cstddef>
#include <vector>

#include "support/plot/plot.hpp"

namespace support {

/// Heights are mass per unit of the axis: per decade on a log axis.
struct Histogram {
  Values edges;
  Values heights;
};

/// Equal bins over the draws within the axis's limits; empty if there are none.
Histogram bin_draws(const Values& draws, const Axis& axis, std::size_t bins);

/// Closed loops, each followed by a NaN.
struct Outline {
  Values x;
  Values y;
};

/// For each mass, the level set of a smoothed density that holds that share of the draws.
std::vector<Outline> density_contours(const Values& x, const Values& y, const Axis& x_axis,
                                      const Axis& y_axis, const Values& masses);

}  // namespace support

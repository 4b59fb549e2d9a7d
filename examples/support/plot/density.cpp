#include "support/plot/density.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <map>
#include <utility>

#include "support/plot/scale.hpp"

namespace support {
namespace {

constexpr std::size_t grid_side = 40;
constexpr double grid_reach = 4.5;  // In standard deviations.
constexpr double grid_step = 2 * grid_reach / (grid_side - 1);

// Coordinates in which the draws are uncorrelated with unit variance, so that one round kernel
// on one coarse grid also resolves a thin ridge.
struct Whitening {
  double mean_x = 0, mean_y = 0, sd_x = 0, slope = 0, sd_y = 0;

  Whitening(const Values& x, const Values& y) {
    const auto n = static_cast<double>(x.size());
    for (const double value : x) mean_x += value / n;
    for (const double value : y) mean_y += value / n;
    for (const double value : x) sd_x += std::pow(value - mean_x, 2) / n;
    sd_x = std::max(std::sqrt(sd_x), 1e-12 * std::abs(mean_x) + 1e-150);
    for (std::size_t i = 0; i < x.size(); ++i) slope += u(x[i]) * (y[i] - mean_y) / n;
    for (std::size_t i = 0; i < x.size(); ++i) {
      sd_y += std::pow(y[i] - mean_y - slope * u(x[i]), 2) / n;
    }
    sd_y = std::max(std::sqrt(sd_y), 1e-12 * std::abs(mean_y) + 1e-150);
  }
  double u(double x) const { return (x - mean_x) / sd_x; }
  double v(double x, double y) const { return (y - mean_y - slope * u(x)) / sd_y; }
};

// A draw's four nearest nodes, with their bilinear weights.
using NodeWeights = std::array<std::pair<std::size_t, double>, 4>;

NodeWeights nearest_nodes(double u, double v) {
  const double column = (u + grid_reach) / grid_step;
  const double row = (v + grid_reach) / grid_step;
  const double a = column - std::floor(column);
  const double b = row - std::floor(row);
  const auto node = static_cast<std::size_t>(row) * grid_side + static_cast<std::size_t>(column);
  return {{{node, (1 - a) * (1 - b)},
           {node + 1, a * (1 - b)},
           {node + grid_side, (1 - a) * b},
           {node + grid_side + 1, a * b}}};
}

// Smooths the rows and transposes. The ends stay zero, so that every contour closes.
Values blur_rows(const Values& grid, double bandwidth) {
  std::array<double, grid_side> kernel{};
  for (std::size_t k = 0; k < grid_side; ++k) {
    kernel[k] = std::exp(-0.5 * std::pow(static_cast<double>(k) * grid_step / bandwidth, 2));
  }
  Values result(grid.size());
  for (std::size_t row = 0; row < grid_side; ++row) {
    for (std::size_t i = 1; i + 1 < grid_side; ++i) {
      for (std::size_t j = 0; j < grid_side; ++j) {
        result[i * grid_side + row] += kernel[i > j ? i - j : j - i] * grid[row * grid_side + j];
      }
    }
  }
  return result;
}

// Marching squares, in whitened coordinates.
Outline trace_level(const Values& grid, double level) {
  using Edge = std::pair<std::size_t, std::size_t>;  // The node inside, then the node outside.
  std::map<Edge, Edge> next;
  for (std::size_t node = 0; node + grid_side + 1 < grid.size(); ++node) {
    if (node % grid_side == grid_side - 1) continue;
    const std::array corners{node, node + 1, node + grid_side + 1, node + grid_side};
    const auto inside = [&](std::size_t k) { return grid[corners[k % 4]] > level; };
    for (std::size_t k = 0; k < 4; ++k) {
      if (inside(k) || !inside(k + 1)) continue;
      std::size_t last = k + 1;
      while (inside(last + 1)) ++last;
      next[{corners[(k + 1) % 4], corners[k]}] = {corners[last % 4], corners[(last + 1) % 4]};
    }
  }
  Outline outline;
  const auto add = [&](const Edge& edge) {
    const double t = (grid[edge.first] - level) / (grid[edge.first] - grid[edge.second]);
    const auto between = [&](std::size_t a, std::size_t b) {
      return std::lerp(static_cast<double>(a), static_cast<double>(b), t) * grid_step - grid_reach;
    };
    outline.x.push_back(between(edge.first % grid_side, edge.second % grid_side));
    outline.y.push_back(between(edge.first / grid_side, edge.second / grid_side));
  };
  while (!next.empty()) {
    Edge edge = next.begin()->first;
    add(edge);
    while (const auto step = next.extract(edge)) add(edge = step.mapped());
    outline.x.push_back(std::numeric_limits<double>::quiet_NaN());
    outline.y.push_back(std::numeric_limits<double>::quiet_NaN());
  }
  return outline;
}

}  // namespace

Histogram bin_draws(const Values& draws, const Axis& axis, std::size_t bins) {
  Values kept;
  double total = 0;
  for (const double draw : draws) {
    if (std::isnan(to_axis(draw, axis))) continue;
    ++total;
    if (draw < axis.lower.value_or(draw) || draw > axis.upper.value_or(draw)) continue;
    kept.push_back(to_axis(draw, axis));
  }
  if (kept.empty() || bins == 0) return {};
  auto [low, high] = std::ranges::minmax(kept);
  if (high - low <= 1e-12 * std::abs(low) + 1e-280) {
    const double half = std::abs(low) < 1e-270 ? 0.5 : 0.005 * std::abs(low);
    low -= half;
    high += half;
    bins = 1;
  }
  const double width = (high - low) / static_cast<double>(bins);
  Histogram result{{}, Values(bins)};
  for (std::size_t i = 0; i <= bins; ++i) {
    result.edges.push_back(from_axis(low + width * static_cast<double>(i), axis));
  }
  for (const double draw : kept) {
    const auto bin = std::min(static_cast<std::size_t>((draw - low) / width), bins - 1);
    result.heights[bin] += 1 / (total * width);
  }
  return result;
}

std::vector<Outline> density_contours(const Values& x, const Values& y, const Axis& x_axis,
                                      const Axis& y_axis, const Values& masses) {
  Values xs;
  Values ys;
  for (std::size_t i = 0; i < x.size(); ++i) {
    if (std::isnan(to_axis(x[i], x_axis)) || std::isnan(to_axis(y[i], y_axis))) continue;
    xs.push_back(to_axis(x[i], x_axis));
    ys.push_back(to_axis(y[i], y_axis));
  }
  if (xs.size() < 3) return {};
  const Whitening white(xs, ys);
  std::vector<NodeWeights> draws;
  Values grid(grid_side * grid_side);
  for (std::size_t i = 0; i < xs.size(); ++i) {
    const double u = white.u(xs[i]);
    const double v = white.v(xs[i], ys[i]);
    if (!(std::abs(u) < grid_reach - grid_step && std::abs(v) < grid_reach - grid_step)) continue;
    draws.push_back(nearest_nodes(u, v));
    for (const auto& [node, weight] : draws.back()) grid[node] += weight;
  }
  if (draws.empty()) return {};
  const double bandwidth = std::max(std::pow(static_cast<double>(xs.size()), -1.0 / 6), 0.2);
  grid = blur_rows(blur_rows(grid, bandwidth), bandwidth);

  // Levels come from the density at the draws, so that smoothing does not widen the regions.
  Values heights(xs.size());
  for (std::size_t i = 0; i < draws.size(); ++i) {
    for (const auto& [node, weight] : draws[i]) heights[i] += weight * grid[node];
  }
  std::ranges::sort(heights);
  const auto [left, right] = std::ranges::minmax(xs);
  const auto [bottom, top] = std::ranges::minmax(ys);
  std::vector<Outline> outlines;
  for (const double mass : masses) {
    const double rank = (1 - std::clamp(mass, 0.0, 1.0)) * static_cast<double>(xs.size() - 1);
    Outline outline = trace_level(grid, heights[static_cast<std::size_t>(rank)]);
    for (std::size_t i = 0; i < outline.x.size(); ++i) {
      const double u = outline.x[i];
      const double height = white.mean_y + white.slope * u + white.sd_y * outline.y[i];
      outline.x[i] = from_axis(std::clamp(white.mean_x + white.sd_x * u, left, right), x_axis);
      outline.y[i] = from_axis(std::clamp(height, bottom, top), y_axis);
    }
    outlines.push_back(std::move(outline));
  }
  return outlines;
}

}  // namespace support

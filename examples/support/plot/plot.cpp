#include "support/plot/plot.hpp"

#include <limits>
#include <stdexcept>

#include "support/plot/density.hpp"

namespace support {
namespace {

void require_length(const Values& values, std::size_t length) {
  if (values.size() == length) return;
  throw std::invalid_argument("a plot needs " + std::to_string(length) + " values here, not " +
                              std::to_string(values.size()));
}

}  // namespace

Colour series_colour(std::size_t index) { return static_cast<Colour>(index % 8); }

Panel& Panel::line(const Values& xs, const Values& ys, const Style& style) {
  require_length(ys, xs.size());
  marks.push_back({Mark::Kind::line, xs, ys, style});
  return *this;
}

Panel& Panel::points(const Values& xs, const Values& ys, const Style& style) {
  require_length(ys, xs.size());
  marks.push_back({Mark::Kind::points, xs, ys, style});
  return *this;
}

Panel& Panel::band(const Values& xs, const Values& low, const Values& high, const Style& style) {
  require_length(low, xs.size());
  require_length(high, xs.size());
  Mark mark{Mark::Kind::area, xs, low, style};
  mark.x.insert(mark.x.end(), xs.rbegin(), xs.rend());
  mark.y.insert(mark.y.end(), high.rbegin(), high.rend());
  marks.push_back(std::move(mark));
  return *this;
}

Panel& Panel::error_bars(const Values& xs, const Values& low, const Values& high,
                         const Style& style) {
  require_length(low, xs.size());
  require_length(high, xs.size());
  constexpr double gap = std::numeric_limits<double>::quiet_NaN();
  Mark mark{Mark::Kind::segments, {}, {}, style};
  for (std::size_t i = 0; i < xs.size(); ++i) {
    mark.x.insert(mark.x.end(), {xs[i], xs[i], gap});
    mark.y.insert(mark.y.end(), {low[i], high[i], gap});
  }
  marks.push_back(std::move(mark));
  return *this;
}

Panel& Panel::steps(const Values& edges, const Values& heights, const Style& style) {
  require_length(edges, heights.size() + 1);
  Mark mark{Mark::Kind::line, {}, {0}, style};
  for (const double edge : edges) mark.x.insert(mark.x.end(), 2, edge);
  for (const double height : heights) mark.y.insert(mark.y.end(), 2, height);
  mark.y.push_back(0);
  marks.push_back(std::move(mark));
  if (!y.lower && !y.log) y.lower = 0;
  return *this;
}

Panel& Panel::histogram(const Values& draws, const Style& style, std::size_t bins) {
  const Histogram counted = bin_draws(draws, x, bins);
  return counted.heights.empty() ? *this : steps(counted.edges, counted.heights, style);
}

Panel& Panel::contours(const Values& xs, const Values& ys, const Style& style) {
  require_length(ys, xs.size());
  Style ring = style;
  for (const Outline& outline : density_contours(xs, ys, x, y, {0.5, 0.9})) {
    line(outline.x, outline.y, ring);
    ring.width = 0.6 * style.width;
  }
  return *this;
}

Panel& Panel::box(std::size_t category, const BoxQuantiles& quantiles, const Style& style,
                  std::size_t series, std::size_t count) {
  if (series >= count) throw std::invalid_argument("a box's series must be below the count");
  const double slot = 0.8 / static_cast<double>(count);
  const double mid =
      static_cast<double>(category) - 0.4 + slot * (static_cast<double>(series) + 0.5);
  const double left = mid - 0.38 * slot;
  const double right = mid + 0.38 * slot;
  const auto [low, q25, median, q75, high] = quantiles;
  marks.push_back(
      {Mark::Kind::box, {left, right, right, left, left}, {q25, q25, q75, q75, q25}, style});
  const Style plain{.colour = style.colour, .width = style.width};
  error_bars({mid, mid}, {low, q75}, {q25, high}, plain);
  return line({left, right}, {median, median}, {.colour = style.colour, .width = style.width + 1});
}

Panel& Panel::horizontal(double at, const Style& style) {
  marks.push_back({Mark::Kind::horizontal, {}, {at}, style});
  return *this;
}

Panel& Panel::vertical(double at, const Style& style) {
  marks.push_back({Mark::Kind::vertical, {at}, {}, style});
  return *this;
}

Panel& Panel::diagonal(const Style& style) {
  marks.push_back({Mark::Kind::diagonal, {}, {}, style});
  return *this;
}

}  // namespace support

#include "support/plot/pairs.hpp"

#include <algorithm>
#include <cmath>

#include "support/plot/scale.hpp"

namespace support {
namespace {

void close_limits(Axis& axis, const std::vector<DrawSeries>& series, std::size_t variable) {
  Values ends;
  for (const DrawSeries& one : series) {
    Values draws = one.columns.at(variable);
    std::erase_if(draws, [&](double draw) { return std::isnan(to_axis(draw, axis)); });
    if (draws.empty()) continue;
    std::ranges::sort(draws);
    const std::size_t tail = draws.size() / 1000;
    ends.insert(ends.end(), {draws[tail], draws[draws.size() - 1 - tail]});
  }
  const Scale scale(axis, ends, 1);
  axis.lower = axis.lower.value_or(scale.value(0));
  axis.upper = axis.upper.value_or(scale.value(1));
}

}  // namespace

Figure pairs_figure(std::vector<Axis> axes, const std::vector<DrawSeries>& series) {
  const std::size_t count = axes.size();
  for (std::size_t i = 0; i < count; ++i) close_limits(axes[i], series, i);
  const std::size_t columns = std::max<std::size_t>(count, 1);
  const double side = std::clamp(std::round(720 / static_cast<double>(columns)), 92.0, 200.0);
  Figure figure{.columns = columns, .panel_width = side, .panel_height = side};
  figure.panels.resize(count * count);
  const auto shown_if = [](Axis axis, bool outer) {
    axis.tick_labels = outer;
    if (!outer) axis.label.clear();
    return axis;
  };
  for (std::size_t row = 0; row < count; ++row) {
    for (std::size_t column = 0; column <= row; ++column) {
      Panel& panel = figure.panels[row * count + column];
      panel.x = shown_if(axes[column], row + 1 == count);
      if (row == column) {
        panel.title = axes[row].label;
        panel.y.tick_labels = false;
        for (const DrawSeries& one : series) panel.histogram(one.columns[row], one.style, 24);
        continue;
      }
      panel.y = shown_if(axes[row], column == 0);
      for (const DrawSeries& one : series) {
        panel.contours(one.columns[column], one.columns[row], one.style);
      }
    }
  }
  return figure;
}

}  // namespace support

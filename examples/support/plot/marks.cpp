#include "support/plot/marks.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <set>
#include <utility>

#include "support/number.hpp"

namespace support {
namespace {

// Path data in relative steps between points rounded to a tenth of a pixel, which is compact.
class PathData {
 public:
  void add(double x, double y, bool connect) {
    x = std::round(10 * std::clamp(x, -1e5, 1e5));
    y = std::round(10 * std::clamp(y, -1e5, 1e5));
    if (connect && x == x_ && y == y_) return;
    text_ += !connect ? "m" : x < x_ ? "" : " ";
    text_ += pixels((x - x_) / 10);
    text_ += y < y_ ? "" : " ";
    text_ += pixels((y - y_) / 10);
    x_ = x;
    y_ = y;
  }
  // With round caps, a stroke of no length is a disc.
  void dot(double x, double y) {
    add(x, y, false);
    text_ += "h0";
  }
  const std::string& str() const { return text_; }

 private:
  std::string text_;
  double x_ = 0;
  double y_ = 0;
};

std::string styled_path(const Mark& mark, const std::string& data) {
  if (data.empty()) return {};
  constexpr std::array palette{"#0072b2", "#e69f00", "#009e73", "#d55e00", "#cc79a7",
                               "#56b4e9", "#222",    "#c9bb1e", "#888"};
  const Style& style = mark.style;
  const std::string colour = palette.at(static_cast<std::size_t>(style.colour));
  const bool dots = mark.kind == Mark::Kind::points;
  const bool area = mark.kind == Mark::Kind::area;
  std::string path = "<path d='" + data + "'";
  if (area || style.filled || mark.kind == Mark::Kind::box) {
    path += " fill='" + colour + "' fill-opacity='.2'";
  }
  if (area) return path + "/>";
  path += " stroke='" + colour + "' stroke-width='" + pixels(style.width * (dots ? 3 : 1)) + "'";
  if (dots) path += " stroke-linecap='round' stroke-opacity='.8'";
  if (style.dashed && !dots) path += " stroke-dasharray='5 3'";
  return path + "/>";
}

// Of a run of points within half a pixel across, only the extremes and the ends can be seen.
void add_run(PathData& path, const std::vector<std::pair<double, double>>& run) {
  for (std::size_t start = 0, end = 0; start < run.size(); start = end) {
    std::size_t least = start;
    std::size_t most = start;
    for (; end < run.size() && std::abs(run[end].first - run[start].first) < 0.5; ++end) {
      if (run[end].second < run[least].second) least = end;
      if (run[end].second > run[most].second) most = end;
    }
    for (const std::size_t i : std::set{start, least, most, end - 1}) {
      path.add(run[i].first, run[i].second, i > 0);
    }
  }
}

}  // namespace

std::string pixels(double length) {
  std::string text = format_fixed(length, 1);
  if (text.ends_with(".0")) text.resize(text.size() - 2);
  return text;
}

std::string draw_mark(const Mark& mark, const Scale& x, const Scale& y, double width,
                      double height) {
  Values xs = mark.x;
  Values ys = mark.y;
  if (mark.kind == Mark::Kind::horizontal) {
    xs = {x.value(0), x.value(width)};
    ys.push_back(ys.at(0));
  } else if (mark.kind == Mark::Kind::vertical) {
    xs.push_back(xs.at(0));
    ys = {y.value(0), y.value(height)};
  } else if (mark.kind == Mark::Kind::diagonal) {
    for (int i = 0; i <= 16; ++i) xs.push_back(x.value(width * i / 16));  // Curved if one is log.
    ys = xs;
  }
  PathData path;
  std::vector<std::pair<double, double>> run;
  std::set<std::pair<double, double>> covered;
  const std::size_t count = std::min(xs.size(), ys.size());
  const auto drawable = [&](std::size_t i) {
    return !std::isnan(x.pixel(xs[i])) && !std::isnan(y.pixel(ys[i]));
  };
  for (std::size_t i = 0; i < count; ++i) {
    if (mark.kind == Mark::Kind::area && !(drawable(i) && drawable(count - 1 - i))) continue;
    const double across = x.pixel(xs[i]);
    const double down = height - y.pixel(ys[i]);
    if (!drawable(i)) {
      add_run(path, std::exchange(run, {}));
    } else if (mark.kind != Mark::Kind::points) {
      run.emplace_back(across, down);
    } else if (covered.emplace(std::round(across), std::round(down)).second) {
      path.dot(across, down);
    }
  }
  add_run(path, run);
  return styled_path(mark, path.str());
}

std::string draw_swatch(const Mark& mark) {
  if (mark.kind == Mark::Kind::points) return styled_path(mark, "M10 5h0");
  if (mark.kind == Mark::Kind::segments) return styled_path(mark, "M10 0v10");
  const bool solid =
      mark.kind == Mark::Kind::area || mark.kind == Mark::Kind::box || mark.style.filled;
  return styled_path(mark, solid ? "M2 0h16v10H2z" : "M0 5h20");
}

}  // namespace support

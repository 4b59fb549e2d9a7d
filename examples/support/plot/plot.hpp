#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

namespace support {

using Values = std::vector<double>;

/// Okabe and Ito's palette, which stays distinct under colour blindness.
enum class Colour { blue, orange, green, vermilion, purple, sky, black, yellow, grey };

/// The colour of series `index`. It cycles, and leaves grey for priors and references.
Colour series_colour(std::size_t index);

struct Style {
  Colour colour = Colour::blue;
  std::string label{};  ///< Each distinct label appears once in the figure's legend.
  bool dashed = false;
  bool filled = false;  ///< Tints the inside of a histogram or of contours.
  double width = 1.5;   ///< Of a line, in pixels; points grow with it.
};

struct Axis {
  std::string label{};
  bool log = false;
  std::optional<double> lower{};  ///< By default, from the data.
  std::optional<double> upper{};
  bool tick_labels = true;                ///< Off for the inner panels of a pairs grid.
  std::vector<std::string> categories{};  ///< Names for the positions 0, 1, 2 and so on.
};

/// The five heights of a box plot.
struct BoxQuantiles {
  double low, q25, median, q75, high;
};

/// What a panel holds, in the units of the data.
struct Mark {
  enum class Kind { line, area, points, segments, box, horizontal, vertical, diagonal };
  Kind kind;
  Values x;
  Values y;
  Style style;
};

/// One pair of axes. Marks are drawn in order. Values that are not finite, or not positive on a
/// log axis, are skipped. A panel without marks or a title leaves its place in the grid blank.
/// Arguments of unequal length throw `std::invalid_argument`.
struct Panel {
  std::string title{};
  Axis x{};
  Axis y{};
  std::vector<Mark> marks{};

  Panel& line(const Values& xs, const Values& ys, const Style& style = {});
  Panel& points(const Values& xs, const Values& ys, const Style& style = {});
  Panel& band(const Values& xs, const Values& low, const Values& high, const Style& style = {});
  Panel& error_bars(const Values& xs, const Values& low, const Values& high,
                    const Style& style = {});

  /// A step density, with one more edge than heights.
  Panel& steps(const Values& edges, const Values& heights, const Style& style = {});

  /// The density of draws. Set `x` first: the bins follow its scale and limits.
  Panel& histogram(const Values& draws, const Style& style = {}, std::size_t bins = 30);

  /// Contours around 50% and 90% of the draws. Set `x` and `y` first, as for `histogram`.
  Panel& contours(const Values& xs, const Values& ys, const Style& style = {});

  /// A box at a position in `x.categories`, as series `series` of `count` side by side.
  Panel& box(std::size_t category, const BoxQuantiles& quantiles, const Style& style = {},
             std::size_t series = 0, std::size_t count = 1);

  /// Reference lines across the panel. The diagonal is y = x.
  Panel& horizontal(double at, const Style& style = reference());
  Panel& vertical(double at, const Style& style = reference());
  Panel& diagonal(const Style& style = reference());

  static Style reference() { return {.colour = Colour::grey, .dashed = true, .width = 1}; }
};

/// Panels in a grid, row by row, under one legend.
struct Figure {
  std::string title{};
  std::size_t columns = 1;
  double panel_width = 260;  ///< Of the area inside the axes, in pixels.
  double panel_height = 180;
  std::vector<Panel> panels{};

  /// A whole SVG file. It has no ids and no style sheet, so many can sit in one HTML page.
  std::string svg() const;
};

}  // namespace support

#include <algorithm>
#include <cmath>
#include <set>
#include <stdexcept>

#include "support/plot/marks.hpp"
#include "support/plot/plot.hpp"
#include "support/plot/scale.hpp"
#include "support/text.hpp"

namespace support {
namespace {

constexpr double slanted_room = 110;  // For a category's name, in pixels.

// Text that is shortened to `room` pixels, with the whole of it as a tooltip.
std::string draw_text(double x, double y, const std::string& text, double size, double room,
                      const std::string& attributes = {}) {
  if (text.empty()) return {};
  const auto limit = static_cast<std::size_t>(std::max(room / text_width("0", size), 3.0));
  const std::string shown = shorten(text, limit);
  std::string svg = "<text x='" + pixels(x) + "' y='" + pixels(y) + "'" + attributes;
  if (size != 10) svg += " font-size='" + pixels(size) + "'";
  svg += ">" + escape_markup(shown) + "</text>";
  return shown == text ? svg : "<g><title>" + escape_markup(text) + "</title>" + svg + "</g>";
}

std::string moved_to(double x, double y) {
  return " transform='translate(" + pixels(x) + " " + pixels(y) + ")'";
}

Values gather_values(const Panel& panel, Values Mark::* member) {
  Values all;
  for (const Mark& mark : panel.marks) {
    all.insert(all.end(), (mark.*member).begin(), (mark.*member).end());
  }
  return all;
}

// A panel with its scales and ticks, and the margins that its labels need.
struct FramedPanel {
  const Panel& panel;
  double width, height;
  Scale x, y;
  std::vector<Tick> x_ticks, y_ticks;
  bool slanted = false;
  double left = 4, right = 4, top = 6, bottom = 4;

  FramedPanel(const Panel& source, double panel_width, double panel_height)
      : panel(source),
        width(panel_width),
        height(panel_height),
        x(panel.x, gather_values(panel, &Mark::x), width),
        y(panel.y, gather_values(panel, &Mark::y), height),
        x_ticks(x.ticks(true)),
        y_ticks(y.ticks(false)) {
    if (blank()) return;
    if (!panel.title.empty()) top = 22;
    if (panel.y.tick_labels) left += widest(y_ticks) + 10;
    if (!panel.y.label.empty()) left += 16;
    if (panel.x.tick_labels) {
      slanted = widest(x_ticks) * static_cast<double>(panel.x.categories.size()) > width;
      bottom += slanted ? 0.71 * widest(x_ticks) + 12 : 14;
      for (const Tick& tick : x_ticks) {
        const double reach = std::min(text_width(tick.label, 10), slanted_room);
        left = std::max(left, (slanted ? 0.71 : 0.5) * reach - tick.pixel + 2);
        if (!slanted) right = std::max(right, tick.pixel + reach / 2 - width + 2);
      }
    }
    if (!panel.x.label.empty()) bottom += 16;
  }

  static double widest(const std::vector<Tick>& ticks) {
    double result = 0;
    for (const Tick& tick : ticks) result = std::max(result, text_width(tick.label, 10));
    return std::min(result, slanted_room);
  }

  bool blank() const { return panel.marks.empty() && panel.title.empty(); }

  std::string labels(double margin) const {
    std::string svg = draw_text(width / 2, -6, panel.title, 11, width, " font-weight='600'");
    for (const Tick& tick : panel.x.tick_labels ? x_ticks : std::vector<Tick>{}) {
      svg += slanted
                 ? draw_text(0, 0, tick.label, 10, slanted_room,
                             " text-anchor='end' transform='translate(" + pixels(tick.pixel + 3) +
                                 " " + pixels(height + 10) + ") rotate(-45)'")
                 : draw_text(tick.pixel, height + 13, tick.label, 10, slanted_room);
    }
    for (const Tick& tick : panel.y.tick_labels ? y_ticks : std::vector<Tick>{}) {
      svg += draw_text(-4, height - tick.pixel + 3.5, tick.label, 10, slanted_room,
                       " text-anchor='end'");
    }
    svg += draw_text(width / 2, height + bottom - 6, panel.x.label, 11, width);
    return svg + draw_text(-height / 2, 13 - margin, panel.y.label, 11, height,
                           " transform='rotate(-90)'");
  }

  std::string draw(double margin) const {
    std::string grid;
    for (const Tick& tick : panel.x.categories.empty() ? x_ticks : std::vector<Tick>{}) {
      grid += "M" + pixels(tick.pixel) + " 0v" + pixels(height);
    }
    for (const Tick& tick : y_ticks) {
      grid += "M0 " + pixels(height - tick.pixel) + "h" + pixels(width);
    }
    // A nested <svg> clips its contents without the id that a clip path would need.
    const std::string size = " width='" + pixels(width) + "' height='" + pixels(height) + "'";
    std::string svg = "<svg" + size + " fill='none'><path stroke='#ececec' d='" + grid + "'/>";
    for (const Mark& mark : panel.marks) svg += draw_mark(mark, x, y, width, height);
    return svg + "</svg><rect" + size + " fill='none' stroke='#aaa'/>" + labels(margin);
  }
};

// Draws the legend from `top` down, and moves `top` below it.
std::string draw_legend(const std::vector<Panel>& panels, double left, double width, double& top) {
  std::string svg;
  std::set<std::string> seen{""};
  double x = left;
  for (const Panel& panel : panels) {
    for (const Mark& mark : panel.marks) {
      if (!seen.insert(mark.style.label).second) continue;
      const double room = std::min(text_width(mark.style.label, 11) + 1, width - left - 28);
      if (x > left && x + 25 + room > width) {
        x = left;
        top += 17;
      }
      svg += "<g" + moved_to(x, top + 4) + " text-anchor='start'>" + draw_swatch(mark) +
             draw_text(25, 9, mark.style.label, 11, room) + "</g>";
      x += room + 37;
    }
  }
  if (!svg.empty()) top += 19;
  return svg;
}

}  // namespace

std::string Figure::svg() const {
  if (columns == 0 || !(panel_width >= 20 && panel_height >= 20)) {
    throw std::invalid_argument("a figure needs a column, and panels of at least 20 pixels");
  }
  const std::size_t across = std::clamp<std::size_t>(panels.size(), 1, columns);
  const std::size_t down = (panels.size() + across - 1) / across;
  Values lefts(across);
  Values rights(across);
  Values tops(down);
  Values bottoms(down);
  std::vector<FramedPanel> frames;
  frames.reserve(panels.size());
  for (std::size_t i = 0; i < panels.size(); ++i) {
    const FramedPanel& frame = frames.emplace_back(panels[i], panel_width, panel_height);
    lefts[i % across] = std::max(lefts[i % across], std::ceil(frame.left));
    rights[i % across] = std::max(rights[i % across], std::ceil(frame.right));
    tops[i / across] = std::max(tops[i / across], std::ceil(frame.top));
    bottoms[i / across] = std::max(bottoms[i / across], std::ceil(frame.bottom));
  }
  Values origins;
  double width = 4;
  for (std::size_t j = 0; j < across; ++j) {
    origins.push_back(width + lefts[j]);
    width += lefts[j] + panel_width + rights[j];
  }
  width += 4;
  std::string body = draw_text(origins[0], 18, title, 13, width - origins[0],
                               " text-anchor='start' font-weight='600'");
  double height = title.empty() ? 2 : 26;
  body += draw_legend(panels, origins[0], width, height);
  for (std::size_t row = 0; row < down; ++row) {
    height += tops[row];
    for (std::size_t j = 0; j < across && row * across + j < frames.size(); ++j) {
      const FramedPanel& frame = frames[row * across + j];
      if (frame.blank()) continue;
      body += "\n<g" + moved_to(origins[j], height) + ">" + frame.draw(lefts[j]) + "</g>";
    }
    height += panel_height + bottoms[row];
  }
  height += 4;
  const std::string size = " width='" + pixels(width) + "' height='" + pixels(height) + "'";
  return "<svg xmlns='http://www.w3.org/2000/svg' class='figure'" + size + " viewBox='0 0 " +
         pixels(width) + " " + pixels(height) + "' role='img' aria-label='" +
         escape_markup(title.empty() ? "Figure" : title) +
         "' font-family='Helvetica,Arial,sans-serif' font-size='10' text-anchor='middle'"
         " fill='#333' stroke-linejoin='round'><rect" +
         size + " fill='#fff'/>" + body + "\n</svg>\n";
}

}  // namespace support

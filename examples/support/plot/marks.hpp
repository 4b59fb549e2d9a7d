#pragma once

#include <string>

#include "support/plot/plot.hpp"
#include "support/plot/scale.hpp"

namespace support {

/// A length for SVG, to a tenth of a pixel.
std::string pixels(double length);

/// One `<path>` in an area of this size, with the origin at its top left; or nothing.
std::string draw_mark(const Mark& mark, const Scale& x, const Scale& y, double width,
                      double height);

/// A sample of the mark for the legend, 20 pixels wide and 10 high.
std::string draw_swatch(const Mark& mark);

}  // namespace support

#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "support/plot/plot.hpp"

namespace support {

/// A value on the axis's own scale (its log10 on a log axis), or NaN if it cannot be drawn.
double to_axis(double value, const Axis& axis);
double from_axis(double value, const Axis& axis);

/// An estimate, in pixels, of the width of text in a sans-serif font.
double text_width(std::string_view text, double font_size);

struct Tick {
  double pixel;
  std::string label;
};

/// Maps the data of one axis to pixels from 0 to `length`.
class Scale {
 public:
  Scale(Axis axis, const Values& data, double length);

  /// NaN for a value that cannot be drawn.
  double pixel(double value) const;
  double value(double pixel) const;

  /// Round values whose labels, in a font of 10 pixels, do not overlap.
  std::vector<Tick> ticks(bool horizontal) const;

 private:
  std::vector<Tick> linear_ticks(double step) const;
  std::vector<Tick> log_ticks(const Values& multiples, int stride) const;

  Axis axis_;
  double length_;
  double low_ = 0;  // On the axis's own scale.
  double high_ = 1;
};

}  // namespace support

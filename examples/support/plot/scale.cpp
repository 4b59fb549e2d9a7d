#include "support/plot/scale.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "support/number.hpp"
#include "support/text.hpp"

namespace support {
namespace {

int decade_of(double value) { return static_cast<int>(std::floor(std::log10(value) + 1e-9)); }

// Enough digits to tell apart values `step` apart, on an axis that reaches `largest`.
std::string tick_label(double value, double step, double largest) {
  if (value == 0) return "0";
  if (largest >= 1e-3 && largest < 1e5) return format_fixed(value, -decade_of(step));
  const int decade = decade_of(std::abs(value));
  const int digits = decade - decade_of(step) + 1;
  return format_number(value / std::pow(10.0, decade), digits) + "e" + std::to_string(decade);
}

bool ticks_fit(const std::vector<Tick>& ticks, bool horizontal) {
  for (std::size_t i = 1; i < ticks.size(); ++i) {
    const double labels = text_width(ticks[i - 1].label + ticks[i].label, 10) / 2;
    if (ticks[i].pixel - ticks[i - 1].pixel < (horizontal ? labels + 8 : 16)) return false;
  }
  return true;
}

}  // namespace

double to_axis(double value, const Axis& axis) {
  const bool drawable = std::abs(value) < 1e300 && (!axis.log || value > 1e-300);
  if (!drawable) return std::numeric_limits<double>::quiet_NaN();
  return axis.log ? std::log10(value) : value;
}

double from_axis(double value, const Axis& axis) {
  return axis.log ? std::pow(10.0, std::clamp(value, -299.9, 299.9)) : value;
}

double text_width(std::string_view text, double font_size) {
  return 0.6 * font_size * static_cast<double>(count_characters(text));
}

Scale::Scale(Axis axis, const Values& data, double length)
    : axis_(std::move(axis)), length_(length) {
  if (!axis_.categories.empty()) {
    axis_.log = false;
    low_ = -0.5;
    high_ = static_cast<double>(axis_.categories.size()) - 0.5;
    return;
  }
  constexpr double none = std::numeric_limits<double>::quiet_NaN();
  const double lower = to_axis(axis_.lower.value_or(none), axis_);
  const double upper = to_axis(axis_.upper.value_or(none), axis_);
  double least = std::fmin(lower, upper);
  double most = std::fmax(lower, upper);
  for (const double datum : data) {
    least = std::fmin(least, to_axis(datum, axis_));
    most = std::fmax(most, to_axis(datum, axis_));
  }
  if (std::isnan(least)) return;
  low_ = std::isnan(lower) ? least : lower;
  high_ = std::isnan(upper) ? most : upper;
  if (low_ > high_) std::swap(low_, high_);
  const double span = high_ - low_;
  if (span <= 1e-12 * std::max(std::abs(low_), axis_.log ? 1.0 : 1e-280)) {
    const double half = axis_.log || std::abs(low_) < 1e-280 ? 1 : 0.1 * std::abs(low_);
    low_ -= half;
    high_ += half;
    return;
  }
  if (std::isnan(lower)) low_ -= 0.05 * span;
  if (std::isnan(upper)) high_ += 0.05 * span;
}

double Scale::pixel(double value) const {
  return (to_axis(value, axis_) - low_) / (high_ - low_) * length_;
}

double Scale::value(double pixel) const {
  return from_axis(low_ + pixel / length_ * (high_ - low_), axis_);
}

std::vector<Tick> Scale::linear_ticks(double step) const {
  const double low = value(0);
  const double high = value(length_);
  const double first = std::ceil(low / step - 1e-9);
  std::vector<Tick> ticks;
  for (int i = 0; i < 100 && (first + i) * step <= high + 1e-9 * step; ++i) {
    const double at = (first + i) * step;
    if (std::isnan(pixel(at))) continue;
    ticks.push_back({pixel(at), tick_label(at, step, std::max(std::abs(low), std::abs(high)))});
  }
  return ticks;
}

std::vector<Tick> Scale::log_ticks(const Values& multiples, int stride) const {
  std::vector<Tick> ticks;
  for (int decade = static_cast<int>(std::floor(low_)); decade <= high_ + 1e-9; ++decade) {
    if (decade % stride != 0) continue;
    const double power = std::pow(10.0, decade);
    for (const double multiple : multiples) {
      const double at = pixel(multiple * power);
      if (at > -0.01 && at < length_ + 0.01) {
        ticks.push_back({at, tick_label(multiple * power, power, power)});
      }
    }
  }
  return ticks;
}

std::vector<Tick> Scale::ticks(bool horizontal) const {
  std::vector<Tick> ticks;
  if (!axis_.categories.empty()) {
    const std::size_t count = axis_.categories.size();
    const auto stride =
        static_cast<std::size_t>(std::ceil(12 * static_cast<double>(count) / length_));
    for (std::size_t i = 0; i < count; i += stride) {
      ticks.push_back({pixel(static_cast<double>(i)), axis_.categories[i]});
    }
    return ticks;
  }
  const auto most = static_cast<std::size_t>(std::clamp(length_ / (horizontal ? 45 : 30), 3., 8.));
  const auto good = [&] { return ticks.size() <= most + 1 && ticks_fit(ticks, horizontal); };
  if (axis_.log && high_ - low_ >= 1) {
    for (const Values& multiples : {Values{1, 2, 5}, Values{1, 3}}) {
      ticks = log_ticks(multiples, 1);
      if (good()) return ticks;
    }
    for (const int stride : {1, 2, 3, 5, 10, 20, 50, 100, 200, 1000}) {
      ticks = log_ticks({1}, stride);
      if (good()) break;
    }
    return ticks;
  }
  const double span = value(length_) - value(0);
  if (!(span > 0)) return ticks;
  const double unit = std::pow(10.0, decade_of(span) - 1);
  for (const double multiple : {1, 2, 5, 10, 20, 50, 100}) {
    std::vector<Tick> coarser = linear_ticks(multiple * unit);
    if (coarser.size() < 2 && ticks.size() >= 2) {  // The ends of the finer set may still fit.
      ticks = {ticks.front(), ticks.back()};
      if (!good()) ticks.pop_back();
      break;
    }
    ticks = std::move(coarser);
    if (good()) break;
  }
  return ticks;
}

}  // namespace support

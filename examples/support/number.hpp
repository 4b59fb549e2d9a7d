#pragma once

#include <string>
#include <string_view>

namespace support {

/// Larger values stand for failed runs: their squares would overflow.
inline constexpr double largest_value = 1e150;

/// One cell, read without regard to the rest of its file.
struct ParsedNumber {
  enum class Kind { text, missing, number };
  Kind kind = Kind::text;
  double value = 0;  ///< When missing: NaN, or the infinite or huge value that was written.
  char mark = 0;     ///< The decimal mark that the spelling implies: '.', ',' or none.
  bool could_be_thousands = false;  ///< As in 1,234 and 1.234; `value` takes the mark as decimal.
};

ParsedNumber parse_number(std::string_view cell);

/// The shortest text that reads back as `value`; otherwise NA, Inf or -Inf.
std::string format_number(double value);

/// As printf's `%g` with this many significant digits, in any locale.
std::string format_number(double value, int digits);

/// As printf's `%f` with this many decimals, in any locale, and never a negative zero.
std::string format_fixed(double value, int decimals);

}  // namespace support

#include "support/number.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <cstdlib>
#include <limits>
#include <optional>

#include "support/text.hpp"

namespace support {
namespace {

constexpr std::string_view decimal_digits = "0123456789";
constexpr long longest_number = 1000;  // In bytes.

bool only_digits(std::string_view text) {
  return std::ranges::all_of(text, [](char c) { return c >= '0' && c <= '9'; });
}

bool is_leading_group(std::string_view text) {
  return !text.empty() && text.size() <= 3 && text[0] != '0' && only_digits(text);
}

// Removes thousands separators, if every group has three digits.
bool remove_grouping(std::string& whole, char decimal_mark) {
  const std::size_t first = whole.find_first_not_of(decimal_digits);
  if (first == std::string::npos) return true;
  if (!is_leading_group(whole.substr(0, first))) return false;
  for (const std::string_view mark : {",", ".", " ", "'", "\u00A0", "\u202F", "\u2019"}) {
    if (mark[0] == decimal_mark) continue;
    std::string digits = whole.substr(0, first);
    std::string_view rest = std::string_view(whole).substr(first);
    while (rest.starts_with(mark) && rest.size() >= mark.size() + 3) {
      digits += rest.substr(mark.size(), 3);
      rest.remove_prefix(mark.size() + 3);
    }
    if (rest.empty() && only_digits(digits)) {
      whole = digits;
      return true;
    }
  }
  return false;
}

// Reads a word for a missing or infinite value; anything else is text.
ParsedNumber parse_word(std::string_view cell, double sign) {
  const std::string word = fold_case(cell);
  for (const std::string_view infinite : {"inf", "infinity", "1.#inf", "\u221E"}) {
    if (word == infinite) {
      return {ParsedNumber::Kind::missing, sign * std::numeric_limits<double>::infinity()};
    }
  }
  static constexpr std::array<std::string_view, 16> words{
      "",       "na",      "n/a",  "nan",   "nan(ind)", "null",    "none", "missing",
      "1.#ind", "1.#qnan", "#n/a", "#num!", "#div/0!",  "#value!", "<na>", "\u2014"};
  if (std::ranges::find(words, word) == words.end() &&
      word.find_first_not_of('*') != std::string::npos) {  // Fortran prints overflow as ****.
    return {};
  }
  return {ParsedNumber::Kind::missing, std::numeric_limits<double>::quiet_NaN()};
}

// Digits with an optional sign. A huge one is capped where every cell over- or underflows anyway.
std::optional<long> parse_exponent(std::string_view text) {
  constexpr long cap = 100 * longest_number;
  const bool negative = text.starts_with('-');
  if (negative || text.starts_with('+')) text.remove_prefix(1);
  if (text.empty() || !only_digits(text)) return std::nullopt;
  long power = 0;
  for (const char digit : text) power = std::min(10 * power + (digit - '0'), cap);
  return negative ? -power : power;
}

// Rounds digits * 10^power, to a subnormal number, zero or infinity if need be. libc++ has no
// from_chars for double. strtod is as exact, and the locale changes only the decimal mark that it
// expects, so it is given none.
double nearest_double(const std::string& digits, long power) {
  return std::strtod((digits + 'e' + std::to_string(power)).c_str(), nullptr);
}

// Reads an unsigned number in any of the accepted spellings.
ParsedNumber parse_magnitude(std::string_view cell) {
  const std::size_t split = std::min(cell.find_first_of("eEdD+-"), cell.size());
  const std::string_view mantissa = cell.substr(0, split);
  std::string_view exponent = cell.substr(split);
  ParsedNumber result{ParsedNumber::Kind::number};
  std::string whole(mantissa);
  std::string_view fraction;
  char decimal_mark = 0;
  if (const std::size_t last = mantissa.find_last_of(".,"); last != std::string_view::npos) {
    if (mantissa.find(mantissa[last]) == last) {
      result.mark = decimal_mark = mantissa[last];
      whole.resize(last);
      fraction = mantissa.substr(last + 1);
      result.could_be_thousands =
          exponent.empty() && fraction.size() == 3 && is_leading_group(whole);
    } else {
      result.mark = mantissa[last] == '.' ? ',' : '.';
    }
  }
  if (!remove_grouping(whole, decimal_mark) || !only_digits(fraction)) return {};
  if (fraction.empty() && (whole.empty() || decimal_mark == ',')) return {};
  long power = 0;
  if (!exponent.empty()) {
    if (exponent[0] != '+' && exponent[0] != '-') {
      exponent.remove_prefix(1);
    } else if (exponent.size() != 4 || exponent[1] == '0' || fraction.empty() || whole.size() > 1) {
      return {};  // Fortran leaves out the letter only before three digits, as in 1.0-100.
    }
    const std::optional<long> parsed = parse_exponent(exponent);
    if (!parsed) return {};
    power = *parsed;
  }
  result.value = nearest_double(whole.append(fraction), power - static_cast<long>(fraction.size()));
  if (result.value > largest_value) result.kind = ParsedNumber::Kind::missing;
  return result;
}

template <class... Format>
std::string print_number(double value, Format... format) {
  if (std::isnan(value)) return "NA";
  if (std::isinf(value)) return value > 0 ? "Inf" : "-Inf";
  std::array<char, 400> buffer;
  return {buffer.data(),
          std::to_chars(buffer.data(), buffer.data() + buffer.size(), value, format...).ptr};
}

}  // namespace

ParsedNumber parse_number(std::string_view cell) {
  cell = trim(cell);
  if (std::ssize(cell) > longest_number) return {};
  double sign = 1;
  for (const std::string_view prefix : {"-", "+", "\u2212", "\u2013"}) {
    if (!cell.starts_with(prefix)) continue;
    cell.remove_prefix(prefix.size());
    sign = prefix == "+" ? 1 : -1;
    break;
  }
  ParsedNumber result = parse_magnitude(cell);
  if (result.kind == ParsedNumber::Kind::text) return parse_word(cell, sign);
  result.value *= sign;
  return result;
}

std::string format_number(double value) { return print_number(value); }

std::string format_number(double value, int digits) {
  return print_number(value, std::chars_format::general, std::clamp(digits, 1, 17));
}

std::string format_fixed(double value, int decimals) {
  std::string text = print_number(value, std::chars_format::fixed, std::clamp(decimals, 0, 40));
  if (text[0] == '-' && text.find_first_not_of("-0.") == std::string::npos) text.erase(0, 1);
  return text;
}

}  // namespace support

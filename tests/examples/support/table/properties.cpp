#include <algorithm>
#include <cmath>
#include <random>

#include "support/catch.hpp"
#include "support/number.hpp"
#include "support/table/csv_writer.hpp"
#include "support/table/table.hpp"

namespace {

using Words = std::vector<std::string>;

std::string pick_word(std::mt19937_64& random, const Words& words) {
  return words[random() % words.size()];
}

double any_magnitude(std::mt19937_64& random) {
  const double unit = std::ldexp(static_cast<double>(random() >> 11U), -52) - 1;
  return std::ldexp(unit, static_cast<int>(random() % 120) - 60);
}

std::string ascii_as_utf16(const std::string& text, bool big_endian, bool marked) {
  std::string bytes = !marked ? "" : big_endian ? "\xFE\xFF" : "\xFF\xFE";
  for (const char c : text) bytes += big_endian ? std::string{'\0', c} : std::string{c, '\0'};
  return bytes;
}

std::string save_somehow(std::mt19937_64& random, const Words& names,
                         const std::vector<double>& values) {
  const std::string gap = pick_word(random, {",", ", ", ";", "\t", "   "});
  const std::string end = pick_word(random, {"\n", "\r\n", "\r", "\n\n"});
  const std::string quote = pick_word(random, {"", "\""});
  const bool commas = (gap[0] != ',' || !quote.empty()) && random() % 2 == 0;
  const bool indexed = random() % 3 == 0;
  const auto cell = [&](const std::string& content) { return quote + content + quote; };
  std::string text = pick_word(random, {"", "My runs; v2, final" + end, "# made 3 May" + end});
  text += indexed ? "\"\"" + gap : pick_word(random, {"", "", quote.empty() ? "# " : ""});
  for (std::size_t j = 0; j < names.size(); ++j) text += (j > 0 ? gap : "") + cell(names[j]);
  for (std::size_t i = 0; i < values.size(); ++i) {
    text += i % names.size() == 0 ? end : gap;
    if (indexed && i % names.size() == 0) text += std::to_string(i) + gap;
    std::string number = support::format_number(values[i]);
    if (commas) std::ranges::replace(number, '.', ',');
    if (random() % 2 == 0) std::ranges::replace(number, 'e', 'D');
    text += cell(number);
  }
  const auto encoding = random() % 8;
  if (encoding < 4) return ascii_as_utf16(text, encoding % 2 == 0, encoding < 2);
  return (encoding == 4 ? "\xEF\xBB\xBF" : "") + text;
}

}  // namespace

TEST_CASE("Any mixture of accepted forms gives the same numbers", "[table]") {
  for (unsigned seed = 0; seed < 1000; ++seed) {
    std::mt19937_64 random(seed);
    Words names(1 + random() % 5);
    for (std::size_t j = 0; j < names.size(); ++j) names[j] = "u" + std::to_string(j);
    std::vector<double> values(names.size() * (1 + random() % 6));
    for (double& value : values) value = any_magnitude(random);
    const std::string bytes = save_somehow(random, names, values);
    CAPTURE(seed, bytes);
    const auto table = support::Table::parse(bytes, "t", {names});
    REQUIRE(table.names() == names);
    std::vector<double> read;
    for (std::size_t i = 0; i < table.rows(); ++i) {
      for (std::size_t j = 0; j < names.size(); ++j) read.push_back(table.number(i, j));
    }
    REQUIRE(read == values);
  }
}

TEST_CASE("A written table reads back under its own names", "[table]") {
  const Words parts{"=", "-", "+", "@", "'", "\"", ",", ";", "#", "%", "|", "a b", "é", "x", "<i>"};
  for (unsigned seed = 0; seed < 1000; ++seed) {
    std::mt19937_64 random(seed);
    Words names(1 + random() % 4);
    for (std::string& name : names) {
      for (auto length = random() % 4; length > 0; --length) name += pick_word(random, parts);
      name += pick_word(random, {"t", "t'", "t=", "t\nt"});
    }
    const double value = any_magnitude(random);
    support::CsvWriter csv(names);
    for (std::size_t j = 0; j < names.size(); ++j) csv.number(value);
    CAPTURE(seed, csv.end_row().str());
    const auto table = support::Table::parse(csv.str(), "t", {seed % 2 == 0 ? names : Words{}});
    REQUIRE(table.names() == names);
    REQUIRE(table.number(0, 0) == value);
  }
}

#include "support/number.hpp"

#include <bit>
#include <clocale>
#include <cstdint>
#include <limits>
#include <random>
#include <string>

#include "support/catch.hpp"

namespace {

using NumberKind = support::ParsedNumber::Kind;

double value_of(const std::string& cell) {
  const support::ParsedNumber parsed = support::parse_number(cell);
  CAPTURE(cell);
  REQUIRE(parsed.kind == NumberKind::number);
  return parsed.value;
}

}  // namespace

TEST_CASE("Subnormal numbers are read exactly", "[number]") {
  CHECK(value_of("5e-324") == 0x1p-1074);
  CHECK(value_of("-4,9406564584124654D-324") == -0x1p-1074);
  CHECK(value_of("1.0-310") == 1e-310);
  CHECK(value_of("2.225073858507201e-308") == 0x1p-1022 - 0x1p-1074);
  CHECK(value_of("0." + std::string(319, '0') + "1") == 1e-320);
}

TEST_CASE("Every magnitude reads back as it was written", "[number]") {
  std::mt19937_64 random(1);
  constexpr std::uint64_t exponents = 1500;  // From the subnormal numbers to about 1e143.
  for (std::uint64_t trial = 0; trial < 4 * exponents; ++trial) {
    const std::uint64_t exponent = trial < exponents ? 0 : trial % exponents;
    const auto value = std::bit_cast<double>(exponent << 52U | random() >> (12 + trial % 50));
    REQUIRE(value_of(support::format_number(value)) == value);
    REQUIRE(value_of(support::format_number(value, 17)) == value);
  }
}

TEST_CASE("Numbers round to the nearest double, and ties to the even one", "[number]") {
  CHECK(value_of("9007199254740993") == 0x1p53);
  CHECK(value_of("9007199254740993." + std::string(900, '0') + "1") == 0x1p53 + 2);
  // Half of the least subnormal number is 2.47032822920623272e-324.
  CHECK(value_of("2.4703282292062328e-324") == 0x1p-1074);
  CHECK(value_of("2.4703282292062327e-324") == 0);
}

TEST_CASE("Underflow gives zero, and overflow a failed value", "[number]") {
  CHECK(value_of("1e-999") == 0);
  CHECK(value_of("1e-99999999999999999999999") == 0);
  CHECK(value_of("0e99999999999999999999999") == 0);
  CHECK(value_of("0." + std::string(400, '0') + "1e401") == 1);
  for (const std::string& cell :
       {std::string("1e309"), std::string("1e99999999999999999999999"), std::string(400, '9')}) {
    const support::ParsedNumber parsed = support::parse_number("-" + cell);
    CHECK(parsed.kind == NumberKind::missing);
    CHECK(parsed.value == -std::numeric_limits<double>::infinity());
  }
}

TEST_CASE("A broken exponent or a hexadecimal number is text", "[number]") {
  for (const char* cell : {"1e", "1e+", "1e+-3", "1e3.5", "1e 3", "1e3x", "e3", ".e3", "0x10"}) {
    CAPTURE(cell);
    CHECK(support::parse_number(cell).kind == NumberKind::text);
  }
}

TEST_CASE("A C locale with a decimal comma changes no number", "[number]") {
  const std::string before = std::setlocale(LC_NUMERIC, nullptr);
  if (std::setlocale(LC_NUMERIC, "de_DE.UTF-8") == nullptr) {
    WARN("Not tested: the locale de_DE.UTF-8 is not installed");
    return;
  }
  const double read = support::parse_number("1.25e-1").value;
  const std::string written = support::format_number(0.25);
  std::setlocale(LC_NUMERIC, before.c_str());
  CHECK(read == 0.125);
  CHECK(written == "0.25");
}

#pragma once

#include <locale>
#include <string>

namespace test {

/// A locale that writes 1234.5 as 1.234,5, and needs none to be installed.
inline std::locale decimal_comma_locale() {
  struct DecimalComma : std::numpunct<char> {
    [[nodiscard]] char do_decimal_point() const override { return ','; }
    [[nodiscard]] char do_thousands_sep() const override { return '.'; }
    [[nodiscard]] std::string do_grouping() const override { return "\3"; }
  };
  return {std::locale::classic(), new DecimalComma};
}

}  // namespace test

#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace support {

/// Builds comma-separated UTF-8 that `Table` reads back with the same names and numbers.
class CsvWriter {
 public:
  explicit CsvWriter(const std::vector<std::string>& header);

  /// Quoted where needed, and never a spreadsheet formula.
  CsvWriter& text(std::string_view cell);
  /// The shortest digits that read back exactly; NaN is NA.
  CsvWriter& number(double value);
  /// Always plain digits, where `number` would write 1e+05.
  CsvWriter& integer(long long value);
  /// Throws `std::logic_error` unless the row is as wide as the header.
  CsvWriter& end_row();

  const std::string& str() const { return text_; }

 private:
  CsvWriter& append(std::string_view cell);

  std::string text_;
  std::size_t width_;
  std::size_t cells_ = 0;
};

/// Puts an apostrophe before `=`, `+`, `-` or `@` wherever a spreadsheet could begin a cell: at
/// the start, and after a semicolon, tab or line end.
std::string guard_formula(std::string_view text);

/// The inverse of `guard_formula`.
std::string unguard_formula(std::string_view text);

}  // namespace support

#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace support {

inline constexpr std::size_t max_table_columns = 20'000;

/// One row of a file, split into trimmed and unquoted cells.
struct Record {
  std::vector<std::string> cells;  ///< Splitting stops a little past `max_table_columns`.
  std::size_t line = 0;
  bool marked = false;  ///< It begins with an unquoted `#` or `%`.
  bool unclosed_quote = false;

  /// The number of cells, without the empty ones at the end.
  std::size_t filled() const;
};

/// Splits text with `\n` line ends, and passes over empty rows. The delimiter ' ' stands for any
/// run of spaces and tabs.
class RecordReader {
 public:
  RecordReader(std::string_view text, char delimiter) : text_(text), delimiter_(delimiter) {}

  /// Returns false at the end of the text.
  bool next(Record& record);

 private:
  void read_line(Record& record);
  bool read_quoted(std::string& cell, bool one_line);
  bool ends_cell(std::size_t at) const;
  std::size_t after_padding(std::size_t at) const;

  std::string_view text_;
  char delimiter_;
  std::size_t at_ = 0;
  std::size_t line_ = 1;
};

}  // namespace support

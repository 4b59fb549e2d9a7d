#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "support/bad_input.hpp"
#include "support/table/layout.hpp"
#include "support/table/names.hpp"
#include "support/table/records.hpp"

namespace support {

inline constexpr std::size_t max_table_bytes = std::size_t{128} << 20U;
inline constexpr std::size_t max_table_rows = 1'000'000;
inline constexpr std::size_t max_table_cells = 20'000'000;

/// Named columns and at least one row; docs/tables.md lists the accepted forms. Rows and columns
/// count from 0. Every fault in the file throws `BadInput`.
class Table {
 public:
  static Table read(const std::filesystem::path& path, const TableHints& hints = {});

  /// `file` names the bytes in messages.
  static Table parse(std::string_view bytes, std::string file, const TableHints& hints = {});

  const std::string& file() const { return file_; }
  std::size_t rows() const { return positions_.size(); }
  std::size_t columns() const { return names_.size(); }

  /// The header, without any unnamed index column. Other unnamed columns have an empty name.
  const std::vector<std::string>& names() const { return names_; }

  /// The cells of the unnamed index column; empty if there is none.
  const std::vector<std::string>& row_labels() const { return row_labels_; }

  /// What was assumed or skipped, for the user to see. They do not name the file.
  const std::vector<std::string>& notes() const { return notes_; }

  /// See `find_name` and `match_name`. A repeated name is a fault only when it is looked up.
  std::optional<std::size_t> find_column(std::string_view name) const;
  std::size_t column(std::string_view name) const;

  std::string_view text(std::size_t row, std::size_t column) const;

  /// A finite number.
  double number(std::size_t row, std::size_t column) const;

  /// Nothing for a missing or failed value: empty, NA, NaN, infinite, or beyond 1e150.
  std::optional<double> optional_number(std::size_t row, std::size_t column) const;

  /// For the caller's own errors: `throw BadInput(table.place(row, column), cause)`.
  Place place(std::size_t row, std::size_t column) const;
  Place place(std::size_t row) const;

  /// Whether the names stand in the file's first column. Each row is then a column of the file.
  bool transposed() const { return !name_lines_.empty(); }

  /// The number of the row's line in the file, or of its column if the table is transposed.
  std::size_t position(std::size_t row) const { return positions_.at(row); }

  /// "row 7", or "column 7" if the table is transposed.
  std::string where(std::size_t row) const;

  /// The row's line in the file. Zero if the table is transposed, which a `Place` leaves out.
  std::size_t line(std::size_t row) const { return transposed() ? 0 : position(row); }

 private:
  friend class TableBuilder;
  Table() = default;

  std::string file_;
  std::vector<std::string> names_;
  std::vector<std::string> row_labels_;
  std::vector<std::string> notes_;
  std::string cells_;                     // Every cell's text, row by row.
  std::vector<std::uint32_t> starts_{0};  // Where each cell starts, and the last one ends.
  std::vector<std::size_t> positions_;
  std::vector<std::size_t> name_lines_;  // Of a transposed table: the line of each column.
  std::size_t header_line_ = 0;
  char delimiter_ = ',';
  bool decimal_points_ = false;  // Some cell can only be read with this decimal mark.
  bool decimal_commas_ = false;
};

/// The bytes of a regular file of at most `limit` bytes.
std::string read_file(const std::filesystem::path& path, std::size_t limit = max_table_bytes);

}  // namespace support

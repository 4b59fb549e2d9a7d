#include "support/table/table.hpp"

#include <cerrno>
#include <cmath>
#include <fstream>
#include <stdexcept>
#include <system_error>

#include "support/number.hpp"
#include "support/text.hpp"

namespace support {

std::string read_file(const std::filesystem::path& path, std::size_t limit) {
  namespace fs = std::filesystem;
  const Place place{path.string()};
  std::error_code error;
  const fs::file_status status = fs::status(path, error);
  if (status.type() == fs::file_type::not_found) throw BadInput(place, "there is no such file");
  if (error) throw BadInput(place, "cannot be read: " + error.message());
  if (fs::is_directory(status)) throw BadInput(place, "this is a folder, not a file");
  if (!fs::is_regular_file(status)) {
    throw BadInput(place, "this is a pipe or a device; save its contents in a regular file");
  }
  const std::uintmax_t size = fs::file_size(path, error);
  if (error) throw BadInput(place, "cannot be read: " + error.message());
  if (size > limit) {
    throw BadInput(place, "the file is over the limit of " + std::to_string(limit >> 20U) + " MiB");
  }
  std::ifstream in(path, std::ios::binary);
  if (!in) throw BadInput(place, "cannot be read: " + std::generic_category().message(errno));
  std::string bytes(size, '\0');
  if (!in.read(bytes.data(), static_cast<std::streamsize>(size))) {
    throw BadInput(place, "cannot be read to its end");
  }
  return bytes;
}

Table Table::read(const std::filesystem::path& path, const TableHints& hints) {
  return parse(read_file(path), path.string(), hints);
}

std::optional<std::size_t> Table::find_column(std::string_view name) const {
  return find_name(names_, name, transposed() ? "row" : "column", {file_, header_line_});
}

std::size_t Table::column(std::string_view name) const {
  return match_name(names_, name, transposed() ? "row" : "column", {file_, header_line_});
}

std::string_view Table::text(std::size_t row, std::size_t column) const {
  if (row >= rows() || column >= columns()) throw std::out_of_range("no such cell in " + file_);
  const std::size_t cell = row * columns() + column;
  return std::string_view(cells_).substr(starts_[cell], starts_[cell + 1] - starts_[cell]);
}

Place Table::place(std::size_t row, std::size_t column) const {
  if (transposed()) return {file_, name_lines_.at(column), names_.at(column), position(row)};
  return {file_, position(row), names_.at(column)};
}

Place Table::place(std::size_t row) const {
  return transposed() ? Place{file_, 0, "", position(row)} : Place{file_, position(row)};
}

std::string Table::where(std::size_t row) const {
  return (transposed() ? "column " : "row ") + std::to_string(position(row));
}

std::optional<double> Table::optional_number(std::size_t row, std::size_t column) const {
  const std::string_view cell = text(row, column);
  const ParsedNumber parsed = parse_number(cell);
  if (parsed.kind == ParsedNumber::Kind::missing) return std::nullopt;
  if (parsed.kind == ParsedNumber::Kind::text) {
    throw BadInput(place(row, column), in_quotes(cell) + " is not a number");
  }
  // The rest of the file must show which mark is the decimal one.
  const bool settled = parsed.mark == ','
                           ? decimal_commas_ && !decimal_points_
                           : !decimal_commas_ && (decimal_points_ || delimiter_ != ';');
  if (parsed.could_be_thousands && !settled) {
    throw BadInput(place(row, column), in_quotes(cell) + " is ambiguous: the " +
                                           (parsed.mark == ',' ? "comma" : "point") +
                                           " could mark decimals or thousands; write " +
                                           std::string(cell) + "0 or " +
                                           format_fixed(parsed.value * 1000, 0));
  }
  return parsed.value;
}

double Table::number(std::size_t row, std::size_t column) const {
  if (const auto value = optional_number(row, column)) return *value;
  const std::string_view cell = text(row, column);
  if (cell.empty()) throw BadInput(place(row, column), "the cell is empty; a number is needed");
  throw BadInput(place(row, column),
                 in_quotes(cell) + (std::isfinite(parse_number(cell).value)
                                        ? " is beyond 1e150, and counts as a failed value"
                                        : " is a missing or failed value; a number is needed"));
}

}  // namespace support

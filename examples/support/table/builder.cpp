#include <algorithm>
#include <cmath>
#include <utility>

#include "support/number.hpp"
#include "support/table/csv_writer.hpp"
#include "support/table/encoding.hpp"
#include "support/table/table.hpp"
#include "support/table/transposed.hpp"
#include "support/table/units.hpp"
#include "support/text.hpp"

namespace support {

/// Fills a table from decoded text, and checks the shape of each row.
class TableBuilder {
 public:
  TableBuilder(Table& table, std::string_view text, Layout layout, const TableHints& hints)
      : table_(table), text_(text), layout_(std::move(layout)) {
    if (layout_.names.empty()) fail(0, "the file is empty; it needs a header and rows");
    if (layout_.names.size() > max_table_columns) {
      fail(layout_.header_line, over_limit(max_table_columns, "columns"));
    }
    if (hints.expected.empty() && std::ranges::all_of(layout_.names, is_decimal)) {
      fail(layout_.header_line, "the first row holds numbers; add a header that names the columns");
    }
    for (std::size_t j = 0; j < layout_.names.size(); ++j) {
      const std::string name = fold_case(layout_.names[j]);
      const auto same = [&](const std::string& other) { return fold_case(other) == name; };
      if (std::ranges::none_of(hints.optional, same)) required_ = j + 1;
    }
  }

  void build() {
    units_line_ = find_units_row(text_, layout_);
    if (units_line_ > 0) {
      table_.notes_.push_back(std::string("skipped ") + (table_.transposed() ? "column " : "row ") +
                              std::to_string(units_line_) + ", which holds units");
    }
    survey();
    std::vector<std::string>& names = layout_.names;
    const bool labelled = short_header_ || (names[0].empty() && names.size() > 1);
    if (short_header_) {
      names.insert(names.begin(), "");
      ++required_;
      table_.notes_.emplace_back("the header is one cell short, so the first column labels rows");
    }
    table_.names_.assign(names.begin() + (labelled ? 1 : 0), names.end());
    if (labelled && table_.transposed()) table_.name_lines_.erase(table_.name_lines_.begin());
    table_.header_line_ = table_.transposed() ? 0 : layout_.header_line;
    table_.delimiter_ = layout_.delimiter;
    RecordReader reader(text_, layout_.delimiter);
    for (Record row; reader.next(row);) {
      if (row.line <= layout_.header_line || row.line == units_line_ || is_comment(row)) continue;
      check_shape(row);
      row.cells.resize(names.size());
      if (labelled) table_.row_labels_.push_back(unguard_formula(row.cells[0]));
      for (std::size_t j = labelled ? 1 : 0; j < names.size(); ++j) add_cell(row.cells[j]);
      table_.positions_.push_back(row.line);
    }
    note_summary_row(labelled ? table_.row_labels_.back() : table_.text(table_.rows() - 1, 0));
  }

 private:
  static bool is_number(const std::string& cell) {
    return parse_number(cell).kind == ParsedNumber::Kind::number;
  }

  static bool is_decimal(const std::string& cell) {
    return is_number(cell) && parse_number(cell).mark != 0;
  }

  static std::string over_limit(std::size_t limit, const char* what) {
    return "the table is over the limit of " + std::to_string(limit) + " " + what;
  }

  [[noreturn]] void fail(std::size_t line, const std::string& cause) const {
    throw BadInput({table_.file_, line}, cause);
  }

  // A whole row that begins with #N/A, or with a name such as %yield, is data.
  bool is_comment(const Record& row) const {
    if (!row.marked) return false;
    const std::string& first = row.cells[0];
    if (parse_number(first).kind == ParsedNumber::Kind::missing) return false;
    const bool name =
        first.size() > 1 && first[1] != ' ' && first[1] != first[0] && !is_number(first.substr(1));
    return !name || row.cells.size() < required_ || std::ranges::none_of(row.cells, is_number);
  }

  // Unquoted decimal commas or a forgotten name also make rows longer than the header, so labels
  // must be words or rising whole numbers, and between commas they must count the rows.
  bool is_row_label(const std::string& cell, double& previous) const {
    const ParsedNumber label = parse_number(cell);
    if (label.kind != ParsedNumber::Kind::number) return label.kind == ParsedNumber::Kind::text;
    const double step = label.value - std::exchange(previous, label.value);
    if (label.mark != 0 || step <= 0) return false;
    return layout_.delimiter != ',' ||
           ((step == 1 || label.value == 1) && layout_.names.size() > 1);
  }

  void check_preamble(const Record& row) const {
    const auto numbers = static_cast<std::size_t>(std::ranges::count_if(row.cells, is_number));
    if (!row.marked && numbers >= 2 && row.filled() == layout_.names.size() &&
        2 * numbers >= row.filled()) {
      fail(row.line, "this looks like data, but the header is below it, in row " +
                         std::to_string(layout_.header_line) + "; move it or begin it with #");
    }
  }

  // A first pass, which stores nothing: the limits, and whether every row has a label.
  void survey() {
    const std::size_t width = layout_.names.size();
    std::size_t rows = 0;
    std::size_t skipped = 0;
    std::size_t first_skipped = 0;
    bool labels = !layout_.names[0].empty();
    bool overhang = false;
    double previous = -1;
    RecordReader reader(text_, layout_.delimiter);
    for (Record row; reader.next(row);) {
      if (row.line < layout_.header_line) check_preamble(row);
      if (row.line <= layout_.header_line || row.line == units_line_) continue;
      if (is_comment(row)) {
        const bool like_data = std::ranges::any_of(row.cells, is_number);
        if (like_data && row.cells.size() >= required_ && skipped++ == 0) first_skipped = row.line;
        continue;
      }
      if (++rows > max_table_rows) fail(row.line, over_limit(max_table_rows, "rows"));
      if (rows * width > max_table_cells) fail(row.line, over_limit(max_table_cells, "cells"));
      labels = labels && row.cells.size() > width && is_row_label(row.cells[0], previous);
      overhang = overhang || row.filled() > width;
    }
    if (rows == 0) fail(layout_.header_line, "there are no rows of data below the header");
    short_header_ = labels && overhang;
    if (skipped > 0) {
      table_.notes_.push_back("skipped " + std::to_string(skipped) +
                              " commented-out row(s), from row " + std::to_string(first_skipped));
    }
  }

  void check_shape(const Record& row) const {
    if (row.unclosed_quote) fail(row.line, "a quoted cell has no closing quote at its end");
    const std::size_t width = layout_.names.size();
    const bool spaces = layout_.delimiter == ' ';
    const bool too_long = row.filled() > width;
    // Between spaces an empty cell leaves no trace, so optional cells come all or none.
    const bool too_short = row.cells.size() < required_ ||
                           (spaces && row.cells.size() > required_ && row.cells.size() < width);
    if (!too_long && !too_short) return;
    std::string cause = "the row has " +
                        std::to_string(too_long ? row.filled() : row.cells.size()) +
                        " cell(s), but the header in row " + std::to_string(layout_.header_line) +
                        " has " + std::to_string(width);
    if (spaces) {
      cause += too_long ? "; quote text that holds spaces" : "; write NA for an empty cell";
    } else if (too_long && layout_.delimiter == ',') {
      cause += "; name every column, and quote any number or text that holds a comma";
    }
    fail(row.line, cause);
  }

  // An output may well be called "total", so the row stays.
  void note_summary_row(std::string_view label) {
    for (const char* word : {"total", "sum", "mean", "average"}) {
      if (fold_case(label) != word) continue;
      table_.notes_.push_back(table_.where(table_.rows() - 1) + " begins with " + in_quotes(label) +
                              " and was read as data; delete it if it is not");
    }
  }

  void add_cell(const std::string& cell) {
    table_.cells_ += unguard_formula(cell);
    table_.starts_.push_back(static_cast<std::uint32_t>(table_.cells_.size()));
    if (table_.decimal_points_ && cell.find(',') == std::string::npos) return;
    const ParsedNumber parsed = parse_number(cell);
    if (parsed.could_be_thousands) return;
    if (parsed.mark == '.') table_.decimal_points_ = true;
    if (parsed.mark == ',') table_.decimal_commas_ = true;
  }

  Table& table_;
  std::string_view text_;
  Layout layout_;
  std::size_t required_ = 0;
  std::size_t units_line_ = 0;
  bool short_header_ = false;
};

Table Table::parse(std::string_view bytes, std::string file, const TableHints& hints) {
  if (bytes.size() > max_table_bytes) {
    throw BadInput(
        {file}, "the file is over the limit of " + std::to_string(max_table_bytes >> 20U) + " MiB");
  }
  Table table;
  table.file_ = std::move(file);
  const std::string text = decode_text(bytes, table.file_, table.notes_);
  const Layout layout = detect_layout(text, hints);
  if (const auto turned = turn_if_transposed(text, layout, hints, table.file_)) {
    table.name_lines_ = turned->name_lines;
    table.notes_.emplace_back(
        "the names are in the first column, so the table was read transposed");
    TableBuilder(table, turned->text, turned->layout, hints).build();
  } else {
    TableBuilder(table, text, layout, hints).build();
  }
  return table;
}

}  // namespace support

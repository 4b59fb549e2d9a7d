#include "support/table/transposed.hpp"

#include <algorithm>
#include <set>

#include "support/bad_input.hpp"
#include "support/number.hpp"
#include "support/table/csv_writer.hpp"
#include "support/table/table.hpp"
#include "support/table/units.hpp"
#include "support/text.hpp"

namespace support {
namespace {

using NameSet = std::set<std::string>;

NameSet folded_set(const std::vector<std::string>& names) {
  NameSet folded;
  for (const std::string& name : names) folded.insert(fold_case(name));
  return folded;
}

std::string leading_name(const Record& row) { return fold_case(unguard_formula(row.cells[0])); }

bool is_word(const std::string& cell) {
  return parse_number(cell).kind == ParsedNumber::Kind::text;
}

// What the first column holds, under one delimiter.
struct FirstColumn {
  char delimiter = ',';
  NameSet matches{};
  Record first{};              // The first row that begins with an expected name.
  bool numbers_below = false;  // Some later row begins with a value.
  bool values_beside = false;  // Some expected name is followed by a value or a unit.
};

FirstColumn survey_first_column(std::string_view text, char delimiter, const NameSet& expected) {
  FirstColumn column{delimiter};
  RecordReader reader(text.substr(0, std::size_t{8} << 20U), delimiter);
  Record row;
  for (std::size_t count = 0; count < max_table_columns && reader.next(row); ++count) {
    const std::string name = leading_name(row);
    if (row.filled() > 1 && expected.contains(name)) {
      if (column.matches.empty()) column.first = row;
      column.matches.insert(name);
      if (!is_word(row.cells[1]) || is_known_unit(row.cells[1])) column.values_beside = true;
    } else if (!column.matches.empty() && !is_word(name)) {
      column.numbers_below = true;
    }
  }
  return column;
}

bool shows_transposition(const FirstColumn& column, const Layout& usual, std::size_t in_header) {
  // Rows of the usual kind may begin with an expected name too, as priors for a and b do.
  if (!column.values_beside) return false;
  // Under a header, names that are numbers are more likely the values of its first column.
  if (in_header > 0 && std::ranges::none_of(column.matches, is_word) &&
      usual.header_line < column.first.line)
    return false;
  if (column.matches.size() != 1) return column.matches.size() > in_header;
  // A lone name is in the first column and in a row alike, so its values must be beside it.
  const std::vector<std::string>& cells = column.first.cells;
  return in_header == 1 && column.first.line == usual.header_line && !column.numbers_below &&
         std::none_of(cells.begin() + 1, cells.end(), is_word);
}

// Calls `visit` for each row of the table itself: not for titles and comments.
template <class Visit>
void visit_table_rows(std::string_view text, const FirstColumn& column, Visit visit) {
  RecordReader reader(text, column.delimiter);
  for (Record row; reader.next(row);) {
    if (row.marked && !column.matches.contains(leading_name(row))) continue;
    const bool as_wide = row.filled() == column.first.filled() ||
                         (row.filled() > 1 && row.cells.size() == column.first.cells.size());
    if (row.line >= column.first.line || as_wide) visit(row);
  }
}

// Quoted, so that it is never a comment, and on one line, so that lines count the file's columns.
void append_turned_cell(std::string& line, std::string_view cell, char delimiter) {
  if (!line.empty()) line += delimiter;
  line += '"';
  for (const char c : cell) line.append(c == '"' ? 2 : 1, c == '\n' ? ' ' : c);
  line += '"';
}

TurnedTable turn(std::string_view text, const FirstColumn& column, const NameSet& optional,
                 const std::string& file) {
  const auto refuse = [&](const Record& row, const std::string& cause) {
    throw BadInput({file, row.line},
                   "the table looks transposed, with its names in the first column, but " + cause);
  };
  std::size_t width = 0;
  std::size_t widest_line = 0;
  std::size_t rows = 0;
  visit_table_rows(text, column, [&](const Record& row) {
    if (row.unclosed_quote) refuse(row, "a quoted cell has no closing quote at its end");
    if (row.filled() > width) {
      width = row.filled();
      widest_line = row.line;
    }
    if (++rows > max_table_columns || row.cells.size() > max_table_columns ||
        rows * width > max_table_cells) {
      refuse(row, "it is too large to be read that way; put the names in a header");
    }
  });

  TurnedTable turned{{}, {column.delimiter, 1, {}}, {}};
  std::vector<std::string> lines(width);
  visit_table_rows(text, column, [&](const Record& row) {
    // Between spaces an empty cell leaves no trace, so a short row cannot be lined up.
    const bool may_stop = column.delimiter != ' ' && optional.contains(leading_name(row));
    if (row.cells.size() < width && !may_stop) {
      refuse(row, "this row has " + std::to_string(row.cells.size()) + " cell(s) and row " +
                      std::to_string(widest_line) + " has " + std::to_string(width));
    }
    turned.layout.names.push_back(unguard_formula(row.cells[0]));
    turned.name_lines.push_back(row.line);
    for (std::size_t j = 1; j < width; ++j) {
      append_turned_cell(lines[j], j < row.cells.size() ? row.cells[j] : "", column.delimiter);
    }
  });
  for (const std::string& line : lines) turned.text.append(line).push_back('\n');
  return turned;
}

}  // namespace

std::optional<TurnedTable> turn_if_transposed(std::string_view text, const Layout& usual,
                                              const TableHints& hints, const std::string& file) {
  const NameSet expected = folded_set(hints.expected);
  std::size_t in_header = 0;
  for (const std::string& name : folded_set(usual.names)) in_header += expected.count(name);
  if (in_header == expected.size() && in_header != 1) return std::nullopt;
  FirstColumn best;
  for (const char delimiter : {'\t', ';', ',', '|', ' '}) {
    if (text.find(delimiter) == std::string_view::npos) continue;
    FirstColumn column = survey_first_column(text, delimiter, expected);
    if (column.matches.size() > best.matches.size()) best = std::move(column);
  }
  if (!shows_transposition(best, usual, in_header)) return std::nullopt;
  return turn(text, best, folded_set(hints.optional), file);
}

}  // namespace support

#include "support/table/units.hpp"

#include <algorithm>
#include <string>
#include <vector>

#include "support/number.hpp"
#include "support/table/records.hpp"
#include "support/text.hpp"

namespace support {
namespace {

constexpr auto nowhere = std::string_view::npos;

// These lists have a space on each side of every word.
constexpr std::string_view unit_prefixes = " f p n u µ μ m c d h k M G T ";
constexpr std::string_view prefixed_units =
    " m g s A K mol Hz N Pa J W Wh C V F S T H L l M Ω Ω ohm eV bar rad Gy Sv Bq cal t yr pc b ";
constexpr std::string_view plain_units =
    " % ‰ ° °c °f å h hr d min sec y wk second minute hour day week month year deg degc degf degree"
    " celsius kelvin metre meter gram kg litre liter ft in inch lb mi mph psi atm torr mmhg ha rpm"
    " db ppm ppb percent fraction count usd eur $ € dimensionless unitless ";

bool is_listed(std::string_view list, std::string_view word) {
  return !word.empty() && list.find(' ' + std::string(word) + ' ') != nowhere;
}

bool is_unit_symbol(std::string_view word) {
  std::string folded = fold_case(word);
  if (is_listed(prefixed_units, word) || is_listed(plain_units, folded)) return true;
  if (folded.size() > 3 && folded.back() == 's') folded.pop_back();
  if (is_listed(plain_units, folded)) return true;
  for (std::size_t split = 1; split <= 2 && split < word.size(); ++split) {
    if (is_listed(unit_prefixes, word.substr(0, split)) &&
        is_listed(prefixed_units, word.substr(split))) {
      return true;
    }
  }
  return false;
}

// Digits stand in a unit only as in 1/h, s^-1 and m2. Any others make it a mistyped number.
bool has_stray_digit(std::string_view cell) {
  for (std::size_t i = 0; i < cell.size(); ++i) {
    if (cell[i] < '0' || cell[i] > '9') continue;
    const bool reciprocal = cell.substr(i).starts_with("1/") && (i == 0 || cell[i - 1] == '(');
    const bool power = i > 1 ? std::string_view("^-*mst").find(cell[i - 1]) != nowhere
                             : i == 1 && (cell[0] == 'm' || cell[0] == 's');
    if (!reciprocal && !power) return true;
  }
  return false;
}

bool says_no_unit(const std::string& cell) {
  return cell.empty() || is_listed(" - – — [-] (-) ", cell);
}

bool labels_units(const std::string& cell) { return is_listed(" unit units ", fold_case(cell)); }

bool holds_numbers(const std::vector<Record>& rows, std::size_t column) {
  return std::ranges::any_of(rows, [&](const Record& row) {
    return column < row.cells.size() &&
           parse_number(row.cells[column]).kind == ParsedNumber::Kind::number;
  });
}

// `cells` line up with the rows `below`. Those before `first` label the row.
bool are_units(const std::vector<std::string>& cells, const std::vector<Record>& below,
               std::size_t first) {
  std::vector<std::string> over_numbers;
  std::vector<std::string> over_text;
  int known = 0;
  bool failed = false;
  for (std::size_t j = first; j < cells.size(); ++j) {
    const std::string& cell = cells[j];
    if (says_no_unit(cell) || labels_units(cell)) continue;
    const ParsedNumber::Kind kind = parse_number(cell).kind;
    if (kind == ParsedNumber::Kind::number) return false;
    if (kind == ParsedNumber::Kind::missing) {
      failed = true;
    } else if (holds_numbers(below, j)) {
      over_numbers.push_back(cell);
      if (is_known_unit(cell)) ++known;
    } else {
      over_text.push_back(cell);
    }
  }
  if (std::ranges::any_of(cells, labels_units)) return !over_numbers.empty();
  // In a column of names, anything but a unit that the row repeats makes it a row of data.
  const auto is_name = [&](const std::string& cell) {
    return cell != "%" && !cell.starts_with('[') &&
           std::ranges::find(over_numbers, cell) == over_numbers.end();
  };
  return known >= (failed ? 2 : 1) && std::ranges::none_of(over_text, is_name);
}

}  // namespace

bool is_known_unit(std::string cell) {
  if (cell.size() > 2 && cell.front() == '[' && cell.back() == ']') {
    const std::string inside = cell.substr(1, cell.size() - 2);
    return inside == "-" || parse_number(inside).kind == ParsedNumber::Kind::text;
  }
  if (has_stray_digit(cell)) return false;
  for (const std::string_view mark : {"²", "³", "¹", "⁻", "·"}) {
    for (auto at = cell.find(mark); at != nowhere; at = cell.find(mark, at)) {
      cell.replace(at, mark.size(), " ");
    }
  }
  constexpr std::string_view joints = " /*^-.()0123456789";
  bool any = false;
  for (auto at = cell.find_first_not_of(joints); at != nowhere; any = true) {
    const std::size_t end = cell.find_first_of(joints, at);
    if (!is_unit_symbol(std::string_view(cell).substr(at, end - at))) return false;
    at = cell.find_first_not_of(joints, end);
  }
  return any;
}

std::size_t find_units_row(std::string_view text, const Layout& layout) {
  constexpr std::size_t rows_sampled = 20;
  Record candidate;
  std::vector<Record> below;
  RecordReader reader(text, layout.delimiter);
  for (Record row; below.size() < rows_sampled && reader.next(row);) {
    if (row.line <= layout.header_line || (row.marked && row.cells[0] != "%")) continue;
    if (candidate.line == 0) {
      candidate = row;
    } else {
      below.push_back(row);
    }
  }
  if (below.empty() || candidate.unclosed_quote) return 0;
  const bool short_header = below[0].filled() > layout.names.size();
  if (short_header && candidate.cells.size() == layout.names.size()) {
    candidate.cells.emplace(candidate.cells.begin());
  }
  const bool labelled = short_header || (layout.names.size() > 1 && layout.names[0].empty());
  return are_units(candidate.cells, below, labelled ? 1 : 0) ? candidate.line : 0;
}

}  // namespace support

#include "support/table/layout.hpp"

#include <algorithm>
#include <set>
#include <tuple>

#include "support/number.hpp"
#include "support/table/csv_writer.hpp"
#include "support/table/records.hpp"
#include "support/text.hpp"

namespace support {
namespace {

using FoldedNames = std::set<std::string>;

struct SampledRow {
  Record record;
  std::size_t words = 0;
  std::size_t numbers = 0;
};

// One row taken as the header, and the evidence for it.
struct HeaderCandidate {
  Layout layout;
  std::size_t matches = 0;  // Names that the caller expects.
  std::size_t words = 0;
  bool fits = false;  // Most rows below have its shape.
  bool marked = false;
  bool set_apart = false;    // From the rows below, as a title often is.
  double numeric_share = 0;  // Of the cells below.

  auto rank_among_rows() const {
    // Of equal rows the first wins, but of equal comments the last.
    return std::tuple(matches, words > 0, fits, words, !marked, marked ? layout.header_line : 0,
                      !set_apart);
  }
  auto rank_among_delimiters() const {
    const bool wide = layout.names.size() > 1;
    return std::tuple(matches, fits && wide && words > 0, numeric_share, words > 0, fits, wide);
  }
};

std::vector<SampledRow> sample_rows(std::string_view text, char delimiter) {
  std::vector<SampledRow> rows;
  RecordReader reader(text, delimiter);
  std::size_t cells = 0;
  for (SampledRow row; rows.size() < 1000 && cells < 100'000 && reader.next(row.record); row = {}) {
    for (const std::string& cell : row.record.cells) {
      if (cell.empty()) continue;
      ++(parse_number(cell).kind == ParsedNumber::Kind::text ? row.words : row.numbers);
    }
    cells += row.record.cells.size();
    rows.push_back(std::move(row));
  }
  return rows;
}

std::vector<std::string> header_names(const Record& record, char delimiter,
                                      const FoldedNames& expected, const Record* below) {
  std::vector<std::string> names = record.cells;
  names.resize(record.filled());
  if (record.marked && !expected.contains(fold_case(names[0]))) {
    names[0].erase(0, names[0].find_first_not_of("#% "));
    if (names[0].size() > 1 && names[0].front() == '"' && names[0].back() == '"') {
      names[0] = names[0].substr(1, names[0].size() - 2);
    }
    // A lone mark heads an index column only if there is a column for it.
    const bool spare = delimiter == ' ' || (below && below->cells.size() < names.size());
    if (names[0].empty() && spare) names.erase(names.begin());
  }
  for (std::string& name : names) name = unguard_formula(name);
  return names;
}

bool has_shape(const Record& row, const std::vector<std::string>& names, std::size_t required) {
  if (row.cells.size() < required || row.filled() > names.size() + 1) return false;
  if (row.filled() > names.size()) return names.size() > 1 && !names[0].empty();  // Row labels.
  for (std::size_t j = 1; j < row.filled(); ++j) {
    if (names[j].empty() && !row.cells[j].empty()) return false;
  }
  return true;
}

HeaderCandidate assess_header(const std::vector<SampledRow>& rows, std::size_t index,
                              char delimiter, const FoldedNames& expected,
                              const FoldedNames& optional) {
  std::vector<const SampledRow*> body;
  for (std::size_t i = index + 1; i < rows.size() && body.size() < 12; ++i) {
    if (!rows[i].record.marked) body.push_back(&rows[i]);
  }
  const Record& record = rows[index].record;
  const Record* const below = body.empty() ? nullptr : &body.back()->record;
  HeaderCandidate result{
      {delimiter, record.line, header_names(record, delimiter, expected, below)}};
  result.marked = record.marked;
  result.set_apart = body.empty() || body[0]->record.line > record.line + 1;
  const std::vector<std::string>& names = result.layout.names;
  FoldedNames matched;
  std::size_t required = 0;
  for (std::size_t j = 0; j < names.size(); ++j) {
    const std::string folded = fold_case(names[j]);
    if (expected.contains(folded)) matched.insert(folded);
    if (!optional.contains(folded)) required = j + 1;
    if (parse_number(names[j]).kind == ParsedNumber::Kind::text) ++result.words;
  }
  result.matches = matched.size();
  std::size_t fitting = 0;
  std::size_t numbers = 0;
  std::size_t cells = 0;
  for (const SampledRow* row : body) {
    if (has_shape(row->record, names, required)) ++fitting;
    numbers += row->numbers;
    cells += row->numbers + row->words;
  }
  result.fits = 2 * fitting > body.size();
  if (cells > 0) result.numeric_share = static_cast<double>(numbers) / static_cast<double>(cells);
  return result;
}

HeaderCandidate best_header(std::string_view text, char delimiter, std::size_t first_line,
                            const FoldedNames& expected, const FoldedNames& optional) {
  const std::vector<SampledRow> rows = sample_rows(text, delimiter);
  HeaderCandidate best;
  bool in_data = false;
  for (std::size_t i = 0; i < rows.size(); ++i) {
    if (rows[i].record.line < first_line) continue;
    HeaderCandidate candidate = assess_header(rows, i, delimiter, expected, optional);
    const bool data_row = !candidate.marked && candidate.fits && rows[i].numbers > 1;
    // Once the data have begun, only expected names can show that the header is further down.
    const bool better = candidate.rank_among_rows() > best.rank_among_rows() &&
                        (!in_data || candidate.matches > best.matches);
    if (better || best.layout.header_line == 0) best = std::move(candidate);
    in_data = in_data || data_row;
  }
  return best;
}

// The delimiter in Excel's first line `sep=;`, or zero.
char declared_delimiter(std::string_view text) {
  if (text.starts_with('"')) text.remove_prefix(1);
  if (text.size() < 6 || fold_case(text.substr(0, 4)) != "sep=") return 0;
  return std::string_view(",;\t| ").find(text[4]) == std::string_view::npos ? '\0' : text[4];
}

}  // namespace

Layout detect_layout(std::string_view text, const TableHints& hints) {
  FoldedNames optional;
  for (const std::string& name : hints.optional) optional.insert(fold_case(name));
  FoldedNames expected = optional;
  for (const std::string& name : hints.expected) expected.insert(fold_case(name));
  text = text.substr(0, std::size_t{8} << 20U);
  if (const char declared = declared_delimiter(text)) {
    return best_header(text, declared, 2, expected, optional).layout;
  }
  HeaderCandidate best = best_header(text, '\t', 1, expected, optional);
  for (const char delimiter : {';', ',', '|', ' '}) {
    if (delimiter != ' ' && text.find(delimiter) == std::string_view::npos) continue;
    HeaderCandidate candidate = best_header(text, delimiter, 1, expected, optional);
    if (candidate.rank_among_delimiters() > best.rank_among_delimiters()) {
      best = std::move(candidate);
    }
  }
  return best.layout;
}

}  // namespace support

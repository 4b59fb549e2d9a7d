#include "support/table/csv_writer.hpp"

#include <stdexcept>

#include "support/number.hpp"

namespace support {
namespace {

// Looking past apostrophes gives a name such as '=x a guard of its own, so guards can be undone.
bool formula_starts_at(std::string_view text, std::size_t at) {
  constexpr auto absent = std::string_view::npos;
  if (at > 0 && std::string_view(";\t\r\n").find(text[at - 1]) == absent) return false;
  const std::size_t first = text.find_first_not_of("' \"", at);
  return first != absent && std::string_view("=+-@").find(text[first]) != absent;
}

}  // namespace

std::string guard_formula(std::string_view text) {
  std::string result;
  for (std::size_t at = 0; at < text.size(); ++at) {
    if (formula_starts_at(text, at)) result += '\'';
    result += text[at];
  }
  return result;
}

std::string unguard_formula(std::string_view text) {
  std::string result;
  for (std::size_t at = 0; at < text.size(); ++at) {
    if (text[at] != '\'' || !formula_starts_at(text, at)) result += text[at];
  }
  return result;
}

CsvWriter::CsvWriter(const std::vector<std::string>& header) : width_(header.size()) {
  for (const std::string& name : header) text(name);
  end_row();
}

CsvWriter& CsvWriter::append(std::string_view cell) {
  if (cells_++ > 0) text_ += ',';
  text_ += cell;
  return *this;
}

CsvWriter& CsvWriter::text(std::string_view cell) {
  const std::string guarded = guard_formula(cell);
  if (guarded.find_first_of(",;|\"#% \t\r\n") == std::string::npos) return append(guarded);
  std::string quoted = "\"";
  for (const char c : guarded) quoted.append(c == '"' ? 2 : 1, c);
  return append(quoted + '"');
}

CsvWriter& CsvWriter::number(double value) { return append(format_number(value)); }

CsvWriter& CsvWriter::integer(long long value) { return append(std::to_string(value)); }

CsvWriter& CsvWriter::end_row() {
  if (cells_ != width_) {
    throw std::logic_error("a CSV row has " + std::to_string(cells_) + " cells, not " +
                           std::to_string(width_));
  }
  text_ += '\n';
  cells_ = 0;
  return *this;
}

}  // namespace support

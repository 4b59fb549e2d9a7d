#include "support/table/records.hpp"

#include <algorithm>

#include "support/text.hpp"

namespace support {

std::size_t Record::filled() const {
  std::size_t count = cells.size();
  while (count > 0 && cells[count - 1].empty()) --count;
  return count;
}

bool RecordReader::next(Record& record) {
  while (at_ < text_.size()) {
    read_line(record);
    if (record.filled() > 0) return true;
  }
  return false;
}

bool RecordReader::ends_cell(std::size_t at) const {
  return at == text_.size() || text_[at] == '\n' || text_[at] == delimiter_ ||
         (delimiter_ == ' ' && text_[at] == '\t');
}

std::size_t RecordReader::after_padding(std::size_t at) const {
  while (at < text_.size() && (text_[at] == ' ' || (text_[at] == '\t' && delimiter_ != '\t'))) ++at;
  return at;
}

// Consumes nothing and returns false unless the quote closes at the end of a cell.
bool RecordReader::read_quoted(std::string& cell, bool one_line) {
  std::size_t lines = 0;
  for (std::size_t at = at_ + 1; at < text_.size(); ++at) {
    if (text_[at] == '\n') {
      if (one_line) return false;
      ++lines;
    }
    if (text_[at] == '"') {
      ++at;
      if (at == text_.size() || text_[at] != '"') {
        if (!ends_cell(at) && !ends_cell(after_padding(at))) return false;
        at_ = after_padding(at);
        line_ += lines;
        return true;
      }
    }
    cell += text_[at];
  }
  return false;
}

void RecordReader::read_line(Record& record) {
  record.cells.clear();
  record.line = line_;
  record.unclosed_quote = false;
  at_ = after_padding(at_);
  record.marked = at_ < text_.size() && (text_[at_] == '#' || text_[at_] == '%');
  std::string cell;
  while (record.cells.size() <= max_table_columns + 1) {
    cell.clear();
    const bool opens = at_ < text_.size() && text_[at_] == '"';
    if (!opens || !read_quoted(cell, record.marked)) {
      record.unclosed_quote = record.unclosed_quote || opens;
      const std::size_t start = at_;
      while (!ends_cell(at_)) ++at_;
      cell = text_.substr(start, at_ - start);
      if (delimiter_ == ' ') at_ = after_padding(at_);
    }
    record.cells.emplace_back(trim(cell));
    if (at_ == text_.size() || text_[at_] == '\n') break;
    if (delimiter_ != ' ') at_ = after_padding(at_ + 1);
  }
  at_ = std::min(text_.find('\n', at_), text_.size()) + 1;
  ++line_;
}

}  // namespace support

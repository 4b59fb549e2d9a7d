#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "cli/settings.hpp"

namespace cli {

/// A header and rows of text. The first column holds names, the others numbers.
using Cells = std::vector<Strings>;

/// Writes to standard output. A failure is only recorded, so that it cannot cost a result.
void print(const std::string& text);
[[nodiscard]] bool printing_failed();

/// Writes one line to standard error, with any control characters spelt out.
void tell(const std::string& line);

/// Columns padded with spaces, and safe for a terminal.
std::string aligned(const Cells& cells);

/// "a", "b" and 4 more
std::string quoted_list(const Strings& names);

/// "1 run", "2 runs"
std::string counted(std::ptrdiff_t count, const std::string& noun);

/// docs/warnings.md explains each code. The subject may be empty.
struct Notice {
  std::string code, subject, message;

  friend bool operator==(const Notice&, const Notice&) = default;
};

/// Shows each note and warning once, and keeps them for the report.
class Messages {
 public:
  void note(const std::string& text);
  void warn(const Notice& warning);

  [[nodiscard]] const Strings& notes() const { return notes_; }
  [[nodiscard]] const std::vector<Notice>& warnings() const { return warnings_; }

 private:
  Strings notes_;
  std::vector<Notice> warnings_;
};

}  // namespace cli

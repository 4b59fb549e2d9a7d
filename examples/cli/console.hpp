#pragma once

#include <chrono>
#include <emubayes/core/progress.hpp>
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

/// Shows each note and warning once, and keeps them for the report.
class Messages {
 public:
  void note(const std::string& text);
  void warn(const std::string& text);

  [[nodiscard]] const Strings& notes() const { return notes_; }
  [[nodiscard]] const Strings& warnings() const { return warnings_; }

 private:
  Strings notes_, warnings_;
};

/// From now on Ctrl-C, a hang-up or a request to terminate stops the work, not the process.
void catch_interrupts();
[[nodiscard]] bool interrupted();

/// A progress callback that only stops the work after an interrupt.
bool until_interrupted(const emubayes::Progress& progress);

/// One line of progress on standard error, if that is a terminal. It is erased at the end.
class ProgressLine {
 public:
  explicit ProgressLine(std::string prefix = {});
  ProgressLine(const ProgressLine&) = delete;
  ProgressLine& operator=(const ProgressLine&) = delete;
  ~ProgressLine();

  /// It stops the work after an interrupt, and must not outlive this line.
  emubayes::ProgressCallback callback();

 private:
  using Clock = std::chrono::steady_clock;

  void show(const emubayes::Progress& progress);

  std::string prefix_;
  bool terminal_;
  Clock::time_point start_ = Clock::now();
  Clock::time_point shown_{};
  std::size_t width_ = 0;
};

}  // namespace cli

#include "cli/console.hpp"

#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <cerrno>
#include <csignal>
#include <cstdio>
#include <utility>

#include "support/text.hpp"

namespace cli {
namespace {

std::atomic<bool> interrupt_seen{false};
bool output_lost = false;

void on_interrupt(int /*signal*/) { interrupt_seen.store(true); }

bool add_once(Strings& list, const std::string& text) {
  if (std::ranges::find(list, text) != list.end()) return false;
  list.push_back(text);
  return true;
}

}  // namespace

void print(const std::string& text) {
  const bool written =
      std::fwrite(text.data(), 1, text.size(), stdout) == text.size() && std::fflush(stdout) == 0;
  // A reader such as `head` may leave early.
  if (!written && errno != EPIPE) output_lost = true;
}

bool printing_failed() { return output_lost; }

void tell(const std::string& line) {
  std::fputs((support::terminal_safe(line) + '\n').c_str(), stderr);
}

std::string aligned(const Cells& cells) {
  Cells safe = cells;
  std::vector<std::size_t> widths(cells.front().size());
  for (Strings& row : safe) {
    for (std::size_t j = 0; j < row.size(); ++j) {
      row[j] = support::terminal_safe(support::shorten(row[j], 60));
      widths[j] = std::max(widths[j], support::count_characters(row[j]));
    }
  }
  std::string text;
  for (const Strings& row : safe) {
    for (std::size_t j = 0; j < row.size(); ++j) {
      const std::size_t padding = widths[j] - support::count_characters(row[j]);
      if (j > 0) text.append(padding + 2, ' ');
      text += row[j];
      if (j == 0) text.append(padding, ' ');
    }
    text += '\n';
  }
  return text;
}

std::string quoted_list(const Strings& names) {
  const std::size_t shown = std::min<std::size_t>(names.size(), 6);
  std::string list;
  for (std::size_t i = 0; i < shown; ++i) {
    if (i > 0) list += i + 1 == names.size() ? " and " : ", ";
    list += support::in_quotes(names[i]);
  }
  if (shown < names.size()) list += " and " + std::to_string(names.size() - shown) + " more";
  return list;
}

std::string counted(std::ptrdiff_t count, const std::string& noun) {
  return std::to_string(count) + " " + noun + (count == 1 ? "" : "s");
}

void Messages::note(const std::string& text) {
  if (add_once(notes_, text)) tell("note: " + text);
}

void Messages::warn(const std::string& text) {
  if (add_once(warnings_, text)) tell("warning: " + text);
}

void catch_interrupts() {
  for (const int number : {SIGINT, SIGTERM, SIGHUP}) {
    // Under nohup, a hang-up stays ignored.
    if (std::signal(number, on_interrupt) == SIG_IGN && number == SIGHUP) {
      std::signal(number, SIG_IGN);
    }
  }
}

bool interrupted() { return interrupt_seen.load(); }

bool until_interrupted(const emubayes::Progress& /*progress*/) { return !interrupted(); }

ProgressLine::ProgressLine(std::string prefix)
    : prefix_(std::move(prefix)), terminal_(::isatty(STDERR_FILENO) == 1) {}

ProgressLine::~ProgressLine() {
  if (width_ > 0) std::fprintf(stderr, "\r%*s\r", static_cast<int>(width_), "");
}

emubayes::ProgressCallback ProgressLine::callback() {
  return [this](const emubayes::Progress& progress) {
    if (terminal_ && Clock::now() - shown_ > std::chrono::milliseconds(200)) show(progress);
    return !interrupted();
  };
}

void ProgressLine::show(const emubayes::Progress& progress) {
  shown_ = Clock::now();
  const auto seconds = std::chrono::duration_cast<std::chrono::seconds>(shown_ - start_).count();
  const auto percent = 100 * progress.done / std::max<emubayes::Index>(progress.total, 1);
  std::string line = prefix_ + std::string(progress.stage) + " " + std::to_string(percent) + "%, " +
                     std::to_string(seconds) + " s";
  width_ = std::max(width_, line.size());
  line.resize(width_, ' ');
  std::fprintf(stderr, "\r%s", line.c_str());
}

}  // namespace cli

#pragma once

#include <fcntl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <chrono>
#include <cmath>
#include <csignal>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <functional>
#include <map>
#include <sstream>
#include <string>
#include <thread>
#include <vector>

#include "support/catch.hpp"
#include "support/table/csv_writer.hpp"
#include "support/table/table.hpp"

namespace test {

using Names = std::vector<std::string>;
using Numbers = std::vector<double>;

struct Outcome {
  int status = -1;
  std::string out, err;
};

/// A temporary folder in which the built program runs.
class Workspace {
 public:
  Workspace() {
    std::string name = (std::filesystem::temp_directory_path() / "emubayes-XXXXXX").string();
    REQUIRE(::mkdtemp(name.data()) != nullptr);
    root_ = name;
  }
  Workspace(const Workspace&) = delete;
  Workspace& operator=(const Workspace&) = delete;
  ~Workspace() {
    std::error_code ignored;
    std::filesystem::remove_all(root_, ignored);
  }

  [[nodiscard]] std::filesystem::path path(const std::string& name) const { return root_ / name; }
  [[nodiscard]] bool has(const std::string& name) const { return exists(path(name)); }
  [[nodiscard]] std::string read(const std::string& name) const {
    return support::read_file(path(name));
  }
  void write(const std::string& name, const std::string& text) const {
    create_directories(path(name).parent_path());
    std::ofstream(path(name), std::ios::binary) << text;
  }

  /// `count` rows, of row(x) for x evenly from 0 to 1.
  void tabulate(const std::string& name, const Names& header, int count,
                const std::function<Numbers(double)>& row) const {
    support::CsvWriter csv(header);
    for (int i = 0; i < count; ++i) {
      for (const double value : row(i / (count - 1.0))) csv.number(value);
      csv.end_row();
    }
    write(name, csv.str());
  }

  [[nodiscard]] Names header(const std::string& name) const {
    return support::Table::read(path(name)).names();
  }

  [[nodiscard]] Numbers column(const std::string& name, const std::string& heading) const {
    const support::Table table = support::Table::read(path(name));
    Numbers values(table.rows());
    for (std::size_t i = 0; i < values.size(); ++i) {
      values[i] = table.optional_number(i, table.column(heading)).value_or(NAN);
    }
    return values;
  }

  /// The contents of each file directly in a folder.
  [[nodiscard]] std::map<std::string, std::string> files(const std::string& folder) const {
    std::map<std::string, std::string> contents;
    for (const auto& entry : std::filesystem::directory_iterator(path(folder))) {
      if (entry.is_regular_file()) contents[entry.path().filename()] = support::read_file(entry);
    }
    return contents;
  }

  /// The arguments are split at spaces.
  [[nodiscard]] Outcome run(const std::string& arguments) const { return finish(start(arguments)); }

  Outcome succeed(const std::string& arguments) const {
    Outcome outcome = run(arguments);
    INFO(arguments << "\n" << outcome.err);
    REQUIRE(outcome.status == 0);
    return outcome;
  }

  void refuse(const std::string& arguments, const std::string& message) const {
    const Outcome outcome = run(arguments);
    INFO(arguments);
    CHECK(outcome.status == 2);
    CHECK_THAT(outcome.err, says(message));
    CHECK(outcome.out.empty());
  }

  /// Presses Ctrl-C, or sends another signal, some time after `cue` has appeared in the program's
  /// output.
  [[nodiscard]] Outcome interrupt(const std::string& arguments, const std::string& cue,
                                  std::chrono::milliseconds delay, int signal = SIGINT) const {
    const pid_t child = start(arguments);
    const auto cued = [&] { return (read("stdout") + read("stderr")).find(cue) != cue.npos; };
    for (int tries = 0; tries < 6000 && !cued(); ++tries) {
      std::this_thread::sleep_for(std::chrono::milliseconds(10));
    }
    std::this_thread::sleep_for(delay);
    ::kill(child, signal);
    return finish(child);
  }

  [[nodiscard]] pid_t start(const std::string& arguments) const {
    Names words{EMUBAYES_PROGRAM};
    std::istringstream split(arguments);
    for (std::string word; split >> word;) words.push_back(word);
    std::vector<char*> argv(words.size() + 1);
    for (std::size_t i = 0; i < words.size(); ++i) argv[i] = words[i].data();
    write("stdout", "");
    write("stderr", "");
    const pid_t child = ::fork();
    if (child == 0) {
      if (::chdir(root_.c_str()) == 0 && ::dup2(::open("stdout", O_WRONLY), STDOUT_FILENO) >= 0 &&
          ::dup2(::open("stderr", O_WRONLY), STDERR_FILENO) >= 0) {
        ::execv(argv[0], argv.data());
      }
      ::_exit(127);
    }
    REQUIRE(child > 0);
    return child;
  }

  [[nodiscard]] Outcome finish(pid_t child) const {
    int status = 0;
    REQUIRE(::waitpid(child, &status, 0) == child);
    return {WIFEXITED(status) ? WEXITSTATUS(status) : -1, read("stdout"), read("stderr")};
  }

 private:
  std::filesystem::path root_;
};

inline const std::string data_flags = " --priors priors.csv --observations observations.csv ";
inline const std::string calibrate = "calibrate --runs runs.csv --out out" + data_flags;
inline const std::string quickly = " --method eup --chains 4 --draws 500 ";

/// y = 1000 t on [0, 1], observed 500 with sd 10: the posterior is N(0.5, 0.01^2).
inline void write_line_problem(const Workspace& space) {
  space.tabulate("runs.csv", {"t", "y"}, 9, [](double t) { return Numbers{t, 1000 * t}; });
  space.write("priors.csv", "name,distribution,a,b\nt,uniform,0,1\n");
  space.write("observations.csv", "name,value,sd\ny,500,10\n");
}

inline std::size_t occurrences(const std::string& text, const std::string& part) {
  std::size_t count = 0;
  for (auto at = text.find(part); at != text.npos; at = text.find(part, at + 1)) ++count;
  return count;
}

}  // namespace test

#pragma once

#include <filesystem>
#include <map>
#include <string>

#include "cli/settings.hpp"

namespace cli {

/// File names and their contents.
using Files = std::map<std::string, std::string>;

inline constexpr const char* emulator_file_name = "emulator.txt";

/// The folder --out of `calibrate`. Its own files always come from one finished run. Unfinished
/// work goes to a new subfolder, incomplete-N, and so replaces nothing.
class ResultsFolder {
 public:
  /// Checks that the results can be written, and would replace no input.
  ResultsFolder(const Settings& settings, bool predicts_reality);

  /// Adds files to this run's subfolder, and returns its path.
  std::filesystem::path keep_incomplete(const Files& files);

  /// Replaces all earlier results, and removes this run's subfolder.
  void finish(const Files& files);

 private:
  std::filesystem::path folder_;
  std::filesystem::path incomplete_;
  Strings replaceable_;
};

}  // namespace cli

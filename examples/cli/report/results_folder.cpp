#include "cli/report/results_folder.hpp"

#include <algorithm>
#include <system_error>

#include "cli/destination.hpp"
#include "support/output.hpp"

namespace cli {

ResultsFolder::ResultsFolder(const Settings& settings, bool predicts_reality)
    : folder_(settings.out), replaceable_{"draws.csv",    "summary.csv",  "predictive.csv",
                                          "warnings.csv", "accuracy.csv", "report.html"} {
  for (const std::string method : method_names) {
    for (const char* table : {"draws-", "summary-", "predictive-", "reality-"}) {
      replaceable_.push_back(table + method + ".csv");
    }
  }
  // Observations may well be called that.
  const auto is_reality = [&](const std::string& file) {
    return same_file(folder_ / "reality.csv", file);
  };
  if (predicts_reality || std::ranges::none_of(settings.input_files(), is_reality))
    replaceable_.emplace_back("reality.csv");
  // An emulator that was read from this folder is already in place.
  if (!same_file(folder_ / emulator_file_name, settings.emulator)) {
    replaceable_.emplace_back(emulator_file_name);
  }
  for (const std::string& name : replaceable_) {
    require_not_input(folder_ / name, settings.input_files());
  }
  support::check_writable(folder_, replaceable_);
}

std::filesystem::path ResultsFolder::keep_incomplete(const Files& files) {
  std::filesystem::create_directories(folder_);
  for (int number = 1; incomplete_.empty(); ++number) {
    const std::filesystem::path path = folder_ / ("incomplete-" + std::to_string(number));
    const bool taken = std::filesystem::exists(std::filesystem::symlink_status(path));
    if (!taken && std::filesystem::create_directory(path)) incomplete_ = path;
  }
  support::StagedFiles staged;
  for (const auto& [name, contents] : files) staged.add(incomplete_ / name, contents);
  staged.commit();
  return incomplete_;
}

void ResultsFolder::finish(const Files& files) {
  support::StagedFiles staged;
  for (const std::string& name : replaceable_) {
    if (files.contains(name)) staged.add(folder_ / name, files.at(name));
  }
  // The new files are on disk. The old ones go first, so that the two are never side by side.
  for (const std::string& name : replaceable_) std::filesystem::remove(folder_ / name);
  staged.commit();
  if (incomplete_.empty()) return;
  std::error_code ignored;
  std::filesystem::remove(incomplete_ / emulator_file_name, ignored);
  std::filesystem::remove(incomplete_, ignored);
}

}  // namespace cli

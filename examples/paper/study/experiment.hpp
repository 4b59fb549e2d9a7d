#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#include "paper/study/record.hpp"

namespace paper {

/// A whole number that sets the effort of a computation. Each is an option of the program.
struct Setting {
  std::string name{};
  int value = 0;
  int least = 1;
  std::string meaning{};
  int most = 100'000'000;
  int unlisted = 0;  ///< If above 0, the value of a saved run that does not list this setting.
};

/// Everything that decides a replicate's result, besides its case and its number.
struct Settings {
  std::uint64_t seed = 1;
  std::vector<Setting> entries{};

  int operator[](std::string_view name) const {
    for (const Setting& entry : entries) {
      if (entry.name == name) return entry.value;
    }
    throw std::logic_error("there is no setting " + std::string(name));
  }
};

/// One replicate of one case.
struct Job {
  const Settings& settings;
  std::size_t case_index;
  int replicate;  ///< From 1.
};

struct OutputFile {
  std::string name{};
  std::string contents{};
};

struct Experiment {
  std::string name{};
  std::string description{};
  std::vector<std::string> cases{};
  int replicates = 100;
  Settings settings{};
  /// Called from several threads at once. A replicate fails by throwing.
  std::function<void(const Job&, Recorder&)> run{};
  std::function<std::vector<OutputFile>(const Results&, const Settings&)> figures{};
  /// The metrics whose medians are printed.
  std::vector<std::string> headlines{};
  /// Optional: throws `support::BadInput` for settings that do not fit together.
  std::function<void(const Settings&)> check{};
  /// Optional: a conclusion to print under the medians.
  std::function<std::string(const Results&)> conclusion{};
};

}  // namespace paper

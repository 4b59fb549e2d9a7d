#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "paper/study/experiment.hpp"

namespace paper {

/// The finished replicates in an output folder, one small file each, and the settings behind them.
class Checkpoints {
 public:
  /// Claims the folder. Throws `support::BadInput`, and changes nothing, if it cannot be written
  /// or holds results from other settings.
  Checkpoints(const std::filesystem::path& folder, const Experiment& experiment);

  /// Fills in the outcome's measurements, if they were saved.
  bool load(Outcome& outcome) const;

  /// Whole or not at all. Threads may save different outcomes at once.
  void save(const Outcome& outcome) const;

 private:
  [[nodiscard]] std::filesystem::path path_of(const Outcome& outcome) const;

  std::filesystem::path folder_;
  std::vector<std::string> cases_;
};

}  // namespace paper

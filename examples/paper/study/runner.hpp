#pragma once

#include <filesystem>
#include <iosfwd>

#include "paper/study/experiment.hpp"

namespace paper {

/// Runs the replicates that the folder lacks, failed ones included, and then writes the tables and
/// figures. `threads = 0` is one per core. Progress and failures go to `log`.
Results run_experiment(const Experiment& experiment, const std::filesystem::path& folder,
                       unsigned threads, std::ostream& log);

}  // namespace paper

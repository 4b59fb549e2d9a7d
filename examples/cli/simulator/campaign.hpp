#pragma once

#include <mutex>
#include <string>
#include <vector>

#include "cli/input/study.hpp"
#include "cli/simulator/journal.hpp"
#include "cli/simulator/simulator.hpp"

namespace cli {

/// Makes a study's calls, keeps them in its journal, and writes runs.csv and failures.csv.
class Campaign {
 public:
  /// `given` is the simulator's inputs, fixed ones included, in the order of the priors.
  Campaign(const Settings& settings, const Study& study, Inputs given);

  [[nodiscard]] Journal& journal() { return journal_; }
  /// From one run per row, on the emulator's scale.
  void plan(const eb::Matrix& wave);
  /// Makes the planned calls that have not ended, as far as the budget goes.
  void run_planned();
  /// Tells it the calls that it has not heard of.
  void report_to(eb::Study& waves);
  /// The end of the last failed call's log, as lines to show.
  [[nodiscard]] Strings last_failure() const;

 private:
  /// Connects to the simulator first, since a server's model is part of the identity.
  Identity identity();
  void run_one(std::size_t call);
  void write_tables() const;
  /// The inputs as the simulator gets them, for row i on the emulator's scale.
  [[nodiscard]] std::vector<double> as_given(const eb::Matrix& runs, eb::Index i) const;

  const Settings& settings_;
  const Study& study_;
  Inputs given_;
  Simulator simulator_;
  Journal journal_;
  std::vector<bool> reported_;
  std::mutex mutex_;
};

}  // namespace cli

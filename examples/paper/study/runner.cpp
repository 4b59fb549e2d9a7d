#include "paper/study/runner.hpp"

#include <algorithm>
#include <atomic>
#include <exception>
#include <future>
#include <mutex>
#include <ostream>
#include <thread>

#include "paper/study/checkpoints.hpp"
#include "paper/study/tables.hpp"
#include "support/output.hpp"
#include "support/text.hpp"

namespace paper {
namespace {

void run_replicate(const Experiment& experiment, Outcome& outcome) {
  try {
    Recorder recorder;
    experiment.run({experiment.settings, outcome.case_index, outcome.replicate}, recorder);
    outcome.measurements = recorder.measurements();
  } catch (const std::exception& error) {
    outcome.error = support::terminal_safe(error.what());
    if (outcome.error.empty()) outcome.error = "no cause was given";
  }
}

/// A checkpoint that cannot be written stops the run.
void run_pending(const Experiment& experiment, const std::vector<Outcome*>& pending,
                 const Checkpoints& checkpoints, unsigned threads, std::ostream& log) {
  std::atomic<std::size_t> next{0};
  std::size_t finished = 0;
  std::mutex log_mutex;
  const auto work = [&] {
    for (std::size_t i = next++; i < pending.size(); i = next++) {
      Outcome& outcome = *pending[i];
      run_replicate(experiment, outcome);
      try {
        if (outcome.error.empty()) checkpoints.save(outcome);
      } catch (...) {
        next = pending.size();
        throw;
      }
      const std::scoped_lock lock(log_mutex);
      log << '[' << ++finished << '/' << pending.size() << "] "
          << experiment.cases[outcome.case_index] << ", replicate " << outcome.replicate
          << (outcome.error.empty() ? "" : " failed: ") << outcome.error << '\n';
    }
  };
  if (threads == 0) threads = std::max(std::thread::hardware_concurrency(), 1U);
  std::vector<std::future<void>> workers(std::min<std::size_t>(threads, pending.size()));
  for (auto& worker : workers) worker = std::async(std::launch::async, work);
  for (auto& worker : workers) worker.get();
}

}  // namespace

Results run_experiment(const Experiment& experiment, const std::filesystem::path& folder,
                       unsigned threads, std::ostream& log) {
  if (experiment.check) experiment.check(experiment.settings);
  const Checkpoints checkpoints(folder, experiment);
  Results results{.cases = experiment.cases};
  for (int replicate = 1; replicate <= experiment.replicates; ++replicate) {
    for (std::size_t c = 0; c < experiment.cases.size(); ++c) {
      results.outcomes.push_back({.case_index = c, .replicate = replicate});
    }
  }
  std::vector<Outcome*> pending;
  for (Outcome& outcome : results.outcomes) {
    if (!checkpoints.load(outcome)) pending.push_back(&outcome);
  }
  if (pending.size() < results.outcomes.size()) {
    log << "Resuming: " << results.outcomes.size() - pending.size() << " of "
        << results.outcomes.size() << " replicates are already done.\n";
  }
  run_pending(experiment, pending, checkpoints, threads, log);

  support::StagedFiles files;
  files.add(folder / "replicates.csv", replicates_csv(results));
  files.add(folder / "summary.csv", summary_csv(results));
  for (const OutputFile& file : experiment.figures(results, experiment.settings)) {
    files.add(folder / file.name, file.contents);
  }
  files.commit();
  return results;
}

}  // namespace paper

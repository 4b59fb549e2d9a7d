#include "cli/simulator/campaign.hpp"

#include <algorithm>
#include <atomic>
#include <exception>
#include <fstream>
#include <future>

#include "cli/progress.hpp"
#include "support/number.hpp"
#include "support/output.hpp"
#include "support/table/csv_writer.hpp"
#include "support/text.hpp"

namespace cli {
namespace {

std::size_t place_of(const Inputs& inputs, const std::string& name) {
  return static_cast<std::size_t>(std::ranges::find(inputs, name, &Input::name) - inputs.begin());
}

/// On one line, and with its ends marked, so that it survives a table.
std::string exactly(const std::string& text) {
  std::string result = "'";
  for (const char c : support::terminal_safe(text)) result += c == '\'' ? "''" : std::string(1, c);
  return result + "'";
}

}  // namespace

Campaign::Campaign(const Settings& settings, const Study& study, Inputs given)
    : settings_(settings),
      study_(study),
      given_(std::move(given)),
      journal_(settings.out, identity(), names_of(given_), study.outputs) {
  for (const auto& [call, ended] : journal_.calls()) {
    for (std::size_t k = 0; k < given_.size(); ++k) {
      if (given_[k].log && journal_.plan()[call][k] <= 0)
        throw support::BadInput(given_[k].place, "this prior is on the log scale, but a run in " +
                                                     settings.out + " is not above 0");
    }
  }
}

Identity Campaign::identity() {
  Identity facts;
  const bool by_position = !settings_.umbridge.empty();
  std::string name;
  if (by_position) {
    simulator_ = umbridge_simulator(settings_, names_of(given_), study_.outputs, name);
    facts.emplace("UM-Bridge model", exactly(name));
  } else {
    simulator_ = command_simulator(settings_);
    for (const std::string& word : settings_.simulator)
      name += (name.empty() ? "" : " ") + exactly(word);
    facts.emplace("command", name);
  }
  const auto place = [&](std::size_t k) {
    return by_position ? " at place " + std::to_string(k + 1) : "";
  };
  for (std::size_t k = 0; k < given_.size(); ++k) {
    const Input& input = given_[k];
    facts.emplace(
        "input",
        exactly(input.name) + place(k) +
            (input.role == Role::fixed ? " fixed at " + support::format_number(input.lower) : ""));
  }
  for (std::size_t j = 0; j < study_.outputs.size(); ++j)
    facts.emplace("output", exactly(study_.outputs[j]) + place(j));
  return facts;
}

std::vector<double> Campaign::as_given(const eb::Matrix& runs, eb::Index i) const {
  std::vector<double> values;
  for (const Input& input : given_) {
    values.push_back(
        input.role == Role::fixed
            ? input.lower
            : input.unscaled(runs(i, as_index(place_of(study_.inputs.all, input.name)))));
  }
  return values;
}

void Campaign::plan(const eb::Matrix& wave) {
  std::vector<std::vector<double>> rows;
  for (eb::Index i = 0; i < wave.rows(); ++i) rows.push_back(as_given(wave, i));
  journal_.extend_plan(rows);
}

void Campaign::run_one(std::size_t call) {
  const std::string cause = simulator_(journal_.begin(call), journal_.plan()[call]);
  const std::scoped_lock lock(mutex_);
  const Call& ended = journal_.end(call, cause);
  if (!ended.cause.empty()) tell("Run " + std::to_string(call + 1) + " failed: " + ended.cause);
  write_tables();
}

void Campaign::run_planned() {
  std::vector<std::size_t> waiting;
  for (std::size_t call = 0; call < journal_.plan().size(); ++call) {
    if (!journal_.calls().contains(call) &&
        std::ssize(waiting) + std::ssize(journal_.calls()) < *settings_.budget)
      waiting.push_back(call);
  }
  write_tables();
  ProgressLine line;
  const eb::ProgressCallback progress = line.callback();
  std::atomic<std::size_t> next = 0;
  eb::Index done = 0;
  // After an error no call starts, but those in flight may end.
  const auto work = [&] {
    try {
      for (std::size_t i = next++; i < waiting.size(); i = next++) {
        if (interrupted()) throw Interrupted();
        run_one(waiting[i]);
        const std::scoped_lock lock(mutex_);
        progress({"running the simulator", ++done, std::ssize(waiting)});
      }
    } catch (...) {
      next = waiting.size();
      throw;
    }
  };
  std::vector<std::future<void>> workers;
  while (std::ssize(workers) < std::min(settings_.jobs.value_or(1), std::ssize(waiting)))
    workers.push_back(std::async(std::launch::async, work));
  for (std::future<void>& worker : workers) worker.get();
}

void Campaign::report_to(eb::Study& waves) {
  reported_.resize(journal_.plan().size());
  const Inputs& inputs = study_.inputs.all;
  for (const auto& [call, ended] : journal_.calls()) {
    if (reported_[call]) continue;
    reported_[call] = true;
    eb::Vector point(std::ssize(inputs));
    for (std::size_t k = 0; k < inputs.size(); ++k)
      point[as_index(k)] =
          inputs[k].scaled(journal_.plan()[call][place_of(given_, inputs[k].name)]);
    eb::Vector outputs(std::ssize(ended.outputs));
    std::ranges::copy(ended.outputs, outputs.data());
    if (ended.cause.empty()) {
      waves.tell(point, outputs);
    } else {
      waves.tell_failure(point, ended.cause);
    }
  }
}

void Campaign::write_tables() const {
  std::vector<std::vector<double>> runs;
  for (eb::Index i = 0; i < study_.runs.inputs.rows(); ++i) {
    runs.push_back(as_given(study_.runs.inputs, i));
    for (eb::Index j = 0; j < study_.runs.outputs.cols(); ++j)
      runs.back().push_back(study_.runs.outputs(i, j));
  }
  support::CsvWriter failures(joined(names_of(given_), {"cause", "log"}));
  for (const auto& [call, ended] : journal_.calls()) {
    const std::vector<double>& inputs = journal_.plan()[call];
    if (ended.cause.empty()) {
      runs.push_back(inputs);
      runs.back().insert(runs.back().end(), ended.outputs.begin(), ended.outputs.end());
      continue;
    }
    for (const double value : inputs) failures.number(value);
    failures.text(ended.cause).text((Journal::folder_of(call) / call_log).string()).end_row();
  }
  const std::filesystem::path out = settings_.out;
  support::StagedFiles files;
  files.add(out / "runs.csv", rows_csv(joined(names_of(given_), study_.outputs), runs));
  files.add(out / "failures.csv", failures.str());
  files.commit();
}

Strings Campaign::last_failure() const {
  constexpr std::streamoff shown_bytes = 1000;
  const auto& calls = journal_.calls();
  const auto last = std::find_if(calls.rbegin(), calls.rend(),
                                 [](const auto& entry) { return !entry.second.cause.empty(); });
  if (last == calls.rend()) return {};
  const std::filesystem::path path = settings_.out / Journal::folder_of(last->first) / call_log;
  std::ifstream log(path, std::ios::binary | std::ios::ate);
  log.seekg(std::max<std::streamoff>(log.tellg() - shown_bytes, 0));
  Strings lines{"The log of the last failed run, " + path.string() + ", ends:"};
  for (std::string line; std::getline(log, line);) lines.push_back("  " + line);
  return lines.size() > 1 ? lines : Strings{};
}

}  // namespace cli

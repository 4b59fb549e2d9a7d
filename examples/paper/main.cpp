#include <CLI/CLI.hpp>
#include <charconv>
#include <iostream>
#include <string>

#include "emubayes/version.hpp"
#include "paper/experiments.hpp"
#include "paper/study/runner.hpp"
#include "paper/study/tables.hpp"
#include "support/bad_input.hpp"
#include "support/text.hpp"

namespace {

constexpr int exit_failed = 1;
constexpr int exit_bad_input = 2;

struct RunRequest {
  std::string folder{};
  unsigned threads = 0;
};

/// CLI11 alone would wrap a negative seed around, and cut a huge one short.
std::string seed_fault(const std::string& text) {
  std::uint64_t seed = 0;
  const char* const end = text.data() + text.size();
  const auto parsed = std::from_chars(text.data(), end, seed);
  if (parsed.ec == std::errc{} && parsed.ptr == end) return {};
  return "it must be a whole number from 0 to 2^64 - 1";
}

void add_experiment(CLI::App& app, paper::Experiment& experiment, RunRequest& request) {
  CLI::App& command = *app.add_subcommand(experiment.name, experiment.description);
  command.option_defaults()->always_capture_default();
  const auto within = [](int least, int most) { return CLI::Range(least, most).description(""); };
  command.add_option("--out", request.folder, "The folder for the results. A run in it is resumed")
      ->required()
      ->type_name("DIR")
      ->check([](const std::string& text) -> std::string {
        return text.empty() ? "it must not be empty" : "";
      });
  command.add_option("--replicates", experiment.replicates, "Replicates of each case")
      ->check(within(1, 100'000));
  command.add_option("--seed", experiment.settings.seed, "Each replicate derives its own from it")
      ->check(seed_fault);
  command.add_option("--threads", request.threads, "Replicates at a time; 0 is one per core")
      ->check(within(0, 1024));
  for (paper::Setting& setting : experiment.settings.entries) {
    command.add_option("--" + setting.name, setting.value, setting.meaning)
        ->check(within(setting.least, setting.most))
        ->group("Effort");
  }
}

int run_and_report(const paper::Experiment& experiment, const RunRequest& request) {
  const paper::Results results =
      paper::run_experiment(experiment, request.folder, request.threads, std::cerr);
  std::cout << paper::summary_text(results, experiment.headlines);
  if (experiment.conclusion) std::cout << experiment.conclusion(results) << '\n';
  std::cerr << "The tables and figures are in " << support::terminal_safe(request.folder) << '\n';
  if (results.failures() == 0) return 0;
  std::cerr << "emubayes-paper: " << results.failures() << " of " << results.outcomes.size()
            << " replicates failed, and are not in the summary. replicates.csv has the causes.\n";
  return exit_failed;
}

}  // namespace

int main(int argc, char** argv) {
  CLI::App app{"Reproduces the experiments of the paper behind emubayes.", "emubayes-paper"};
  app.set_version_flag("--version", std::string(emubayes::version));
  app.require_subcommand(1);
  std::vector<paper::Experiment> experiments = paper::experiments();
  RunRequest request;
  for (paper::Experiment& experiment : experiments) add_experiment(app, experiment, request);
  try {
    app.parse(argc, argv);
    for (const paper::Experiment& experiment : experiments) {
      if (app.got_subcommand(experiment.name)) return run_and_report(experiment, request);
    }
  } catch (const CLI::ParseError& error) {
    if (app.exit(error) == 0) return 0;
  } catch (const support::BadInput& error) {
    std::cerr << "emubayes-paper: " << error.what() << '\n';
  } catch (const std::exception& error) {
    std::cerr << "emubayes-paper: " << support::terminal_safe(error.what()) << '\n';
    return exit_failed;
  }
  return exit_bad_input;
}

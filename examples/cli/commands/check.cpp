#include <algorithm>
#include <cmath>
#include <map>
#include <mutex>
#include <set>
#include <stdexcept>

#include "cli/commands/check_scores.hpp"
#include "cli/commands/commands.hpp"
#include "cli/commands/sampler_flags.hpp"
#include "cli/destination.hpp"
#include "cli/progress.hpp"

namespace cli {
namespace {

constexpr eb::Index most_runs_all_tested = 100;
constexpr eb::Index tests_of_large_design = 40;

// Gathers the warnings of many calibrations by kind, since their numbers differ every time.
class WarningTally {
 public:
  void add(const std::string& source, const eb::Warnings& warnings, std::uint64_t calibration) {
    const std::scoped_lock lock(mutex_);
    for (const std::string& warning : warnings) {
      const std::string code = eb::Warning::from_text(warning).code;
      // A held-out run may well lie at the edge of the others, or of the prior.
      if (code == "prior-bound" || code == "setting-outside-runs" || code == "outside-runs")
        continue;
      // This one is shown with its fit, whose own runs it counts.
      if (code == "outlier-run") continue;
      Kind& kind = kinds_[source + code];
      kind.calibrations.insert(calibration);
      // The least example does not depend on the order of the threads.
      if (kind.example.empty() || source + warning < kind.example) kind.example = source + warning;
    }
  }

  /// Short runs often fall short on R-hat or ESS, so those warnings are only counted.
  void add(Method method, Sampled sampled, const eb::Warnings& shared, std::uint64_t calibration) {
    const eb::Warnings& convergence = sampled.summary.warnings;
    for (const std::string& warning : joined(shared, convergence)) {
      std::erase(sampled.warnings, warning);
    }
    add(name_of(method) + ": ", sampled.warnings, calibration);
    const std::scoped_lock lock(mutex_);
    if (!convergence.empty()) ++rough_[method];
  }

  void show(const Study& study, eb::Index tests, Messages& messages) const {
    const auto share = [&](eb::Index count) {
      return "In " + std::to_string(std::min(count, tests)) + " of " + counted(tests, "test");
    };
    for (const auto& [start, kind] : kinds_) {
      Notice notice = study.explained(kind.example);
      // The tests' data fit by construction, so a few of these are false alarms.
      if (notice.code == "misfit" && 10 * std::ssize(kind.calibrations) <= tests + 10) continue;
      notice.message = share(std::ssize(kind.calibrations)) +
                       (kind.calibrations.size() > 1 ? ", for example: " : ": ") + notice.message;
      messages.warn(notice);
    }
    for (const auto& [method, count] : rough_) {
      const std::string text =
          share(count) + ", the short run of " + name_of(method) +
          " had a high R-hat or a low ESS, so the ends of its intervals are rough. To refine " +
          (method == Method::ep ? "them, raise --trajectories." : "them, raise --draws or --thin.");
      if (2 * count > tests) {
        messages.warn({"low-ess", "", text});
      } else {
        messages.note(text);
      }
    }
  }

 private:
  struct Kind {
    std::set<std::uint64_t> calibrations;
    std::string example;
  };
  std::mutex mutex_;
  std::map<std::string, Kind> kinds_;
  std::map<Method, eb::Index> rough_;
};

SamplerSettings lightened(SamplerSettings settings) {
  settings.trajectories = settings.trajectories.value_or(100);
  settings.chains = settings.chains.value_or(4);
  settings.draws = settings.draws.value_or(500);
  settings.gap = false;
  return settings;
}

eb::HoldoutOptions holdout_options(const Settings& settings, const Study& study,
                                   Messages& messages) {
  const eb::Index runs = study.runs.inputs.rows();
  const bool grouped = !study.inputs.controls().empty();
  eb::HoldoutOptions options{
      .tests = settings.tests, .seed = settings.seed, .threads = settings.threads.value_or(0)};
  options.folds = settings.folds.value_or(options.folds);
  options.level = settings.level.value_or(options.level);
  if (!settings.tests && runs > most_runs_all_tested) {
    options.tests = tests_of_large_design;
    messages.note("testing " + std::string(grouped ? "at most " : "") +
                  std::to_string(tests_of_large_design) + (grouped ? " points" : "") + " of the " +
                  std::to_string(runs) + " runs; --tests sets how many");
  }
  return options;
}

void warn_of_runs_outside(const Study& study, Messages& messages) {
  eb::Index outside = 0;
  const eb::Matrix runs = pick_columns(study.runs.inputs, study.inputs.sampled_columns);
  for (eb::Index i = 0; i < runs.rows(); ++i) {
    bool inside = true;
    for (eb::Index k = 0; k < runs.cols(); ++k) {
      const eb::Marginal& law = *study.inputs.sampled[static_cast<std::size_t>(k)].law;
      inside = inside && runs(i, k) >= law.lower() && runs(i, k) <= law.upper();
    }
    if (!inside) ++outside;
  }
  if (outside == 0) return;
  messages.warn(
      {"runs-outside-prior", "",
       "The priors leave out " + counted(outside, "run") +
           ". No interval can hold those, so the scores will be too low. Check with priors "
           "that span the design."});
}

}  // namespace

void run_check(const Settings& settings) {
  Messages messages;
  const auto methods = settings.methods.empty()
                           ? std::vector{Method::ep, Method::eup, Method::plug_in}
                           : settings.methods;
  const Study study = read_study(settings, messages);
  check_sampler_flags(settings.sampler, methods, std::ssize(study.unknowns()), messages);
  require_crossed_for(methods, study);
  const Destination destination(settings, Destination::Existing::replace);
  eb::HoldoutOptions options = holdout_options(settings, study, messages);
  options.columns = study.inputs.held_columns;
  warn_of_runs_outside(study, messages);

  WarningTally tally;
  const SamplerSettings light = lightened(settings.sampler);
  const auto fit = [&](const eb::Matrix& inputs, const eb::Matrix& outputs) {
    const Runs some = study.runs.matching(inputs, outputs);
    eb::GaussianProcess emulator =
        study.fit(some, settings.fit, {settings.seed, options.threads, until_interrupted});
    for (const std::string& warning : emulator.warnings()) {
      const Notice notice = study.explained(warning, &some);
      if (notice.code == "outlier-run" &&
          std::ranges::count(messages.warnings(), notice.subject, &Notice::subject) == 0)
        messages.warn(notice);
    }
    return emulator;
  };
  const auto calibrate = [&](const eb::GaussianProcess& emulator,
                             const eb::Observations& likelihood, std::uint64_t seed) {
    const Problem problem = study.problem(emulator, likelihood);
    const eb::Warnings& shared = warnings_of(problem);
    tally.add("", shared, seed);
    std::vector<eb::Draws> draws;
    for (const Method method : methods) {
      const Sampled sampled = sample(problem, method, light, {seed, 1, until_interrupted});
      if (!sampled.complete) return std::vector<eb::Draws>(methods.size());
      tally.add(method, sampled, shared, seed);
      draws.push_back(sampled.draws);
    }
    return draws;
  };

  catch_interrupts();
  CheckScores scores{study.inputs.sampled, methods, options.level, {}};
  {
    ProgressLine line;
    options.progress = line.callback();
    scores.result =
        eb::check_holdout(study.runs.inputs, study.runs.outputs,
                          std::get<eb::Observations>(study.likelihood), fit, calibrate, options);
  }
  tally.show(study, std::ssize(scores.result.runs), messages);
  print(scores.text());
  if (!scores.result.complete) {
    throw std::runtime_error("interrupted; the scores are incomplete, and no file was written");
  }
  if (!settings.out.empty()) destination.write(scores.csv());
}

}  // namespace cli

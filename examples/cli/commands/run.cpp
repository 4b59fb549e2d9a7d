#include <algorithm>
#include <filesystem>

#include "cli/commands/calibrate.hpp"
#include "cli/commands/commands.hpp"
#include "cli/destination.hpp"
#include "cli/progress.hpp"
#include "cli/report/tables.hpp"
#include "cli/simulator/campaign.hpp"
#include "support/number.hpp"
#include "support/text.hpp"

namespace cli {
namespace {

/// In the order of the priors, which is what a UM-Bridge model goes by.
Inputs simulator_inputs(const Study& study) {
  Inputs inputs = study.inputs.all;
  for (const Input& input : inputs) {
    if (input.role == Role::fixed)
      throw support::BadInput(
          input.place, support::in_quotes(input.name) +
                           " is fixed, but the runs vary it; give only runs at its fixed value");
  }
  inputs.insert(inputs.end(), study.inputs.constants.begin(), study.inputs.constants.end());
  std::ranges::sort(inputs, {}, [](const Input& input) {
    return std::pair{input.place.row, input.place.column_number};
  });
  return inputs;
}

eb::CalibrateOptions study_options(const Settings& settings, const Study& study) {
  const Inputs controls = study.inputs.controls();
  eb::Matrix ranges(std::ssize(controls), 2);
  for (std::size_t k = 0; k < controls.size(); ++k) {
    ranges(as_index(k), 0) = controls[k].scaled(controls[k].lower);
    ranges(as_index(k), 1) = controls[k].scaled(controls[k].upper);
  }
  return {.runs = settings.budget,
          .seed = settings.seed,
          .jobs = settings.jobs.value_or(1),
          .inputs = study.runs.inputs,
          .outputs = study.runs.outputs,
          .control_ranges = ranges,
          .stop_early = !settings.whole_budget,
          .observed_mean = settings.fit.observed_mean,
          .emulator = study.emulator_options(settings.fit),
          .threads = settings.threads.value_or(0),
          .progress = until_interrupted};
}

void show_wave(const Study& study, const eb::Study& waves) {
  constexpr std::size_t most_shown = 3;
  const eb::Wave& wave = waves.waves().back();
  std::string line = "Wave " + std::to_string(waves.waves().size()) + ": " +
                     counted(wave.runs, "run") +
                     (wave.failures > 0 ? " (" + std::to_string(wave.failures) + " failed)" : "") +
                     "; emulator's error " + support::format_number(wave.emulator_error, 2);
  const Inputs& inputs = study.inputs.sampled;
  for (std::size_t k = 0; k < std::min(inputs.size(), most_shown); ++k) {
    const auto at = [&](eb::Index q) { return inputs[k].unscaled(wave.quantiles(as_index(k), q)); };
    line += "; " + inputs[k].name + " " + interval_text(at(1), at(0), at(2));
  }
  tell(line);
}

void run_waves(const Study& study, Campaign& campaign, eb::Study& waves) {
  waves.resume(campaign.journal().read_waves(std::ssize(study.unknowns())));
  while (true) {
    campaign.run_planned();
    campaign.report_to(waves);
    const eb::Matrix next = waves.ask();
    campaign.journal().write_waves(waves.waves());
    if (!waves.waves().empty() &&
        waves.waves().back().runs == waves.calls() + study.runs.inputs.rows())
      show_wave(study, waves);
    if (next.rows() == 0) return;
    campaign.plan(next);
  }
}

}  // namespace

void run_study(const Settings& settings) {
  Messages messages;
  const Study study = read_study(settings, messages);
  if (std::ranges::count(settings.methods, Method::rkpcn) > 0 && !study.inputs.controls().empty())
    throw support::BadInput(
        "--method rkpcn needs crossed runs, and a study's are scattered; use ep, eup or plug-in");
  if (study.runs.standard_errors.size() > 0)
    throw support::BadInput(
        "a study cannot use the runs' standard errors, since its own runs have none; remove the "
        "columns that end in _se");
  const std::filesystem::path out = settings.out;
  for (const char* name : {"runs.csv", "failures.csv"})
    require_not_input(out / name, settings.input_files());
  const CalibrationPlan plan(settings, study, messages);
  eb::Study waves = make_study(make_prior(study.inputs.sampled), study.likelihood,
                               study_options(settings, study));

  Campaign campaign(settings, study, simulator_inputs(study));
  catch_interrupts();
  const auto kept = [&] {
    return "; the " + counted(std::ssize(campaign.journal().calls()), "run") +
           " that ended can be found in " + settings.out +
           ", and the same command goes on from there";
  };
  if (!campaign.journal().calls().empty())
    tell("Going on from " + counted(std::ssize(campaign.journal().calls()), "run") + " in " +
         settings.out);
  try {
    run_waves(study, campaign, waves);
  } catch (const eb::CalibrationError&) {
    for (const std::string& line : campaign.last_failure()) tell(line);
    throw;
  } catch (const support::BadInput&) {
    throw;
  } catch (const std::runtime_error& error) {
    throw std::runtime_error((interrupted() ? "interrupted" : error.what()) + kept());
  }
  print(waves.sentence() + "\n\n");

  if (const eb::Index failed = std::ssize(waves.runs().failures); failed > 0)
    messages.note(counted(failed, "run") + " failed; " + (out / "failures.csv").string() +
                  " has their causes and logs");
  Settings last = settings;
  last.runs = {(out / "runs.csv").string()};
  try {
    calibrate_study(last, read_study(last, messages), plan, &waves, messages);
  } catch (const eb::Stopped&) {
    throw std::runtime_error("interrupted" + kept());
  }
}

}  // namespace cli

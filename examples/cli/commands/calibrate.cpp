#include <algorithm>
#include <cmath>
#include <limits>
#include <optional>
#include <sstream>
#include <stdexcept>

#include "cli/commands/commands.hpp"
#include "cli/commands/sampler_flags.hpp"
#include "cli/input/emulator_file.hpp"
#include "cli/progress.hpp"
#include "cli/report/report.hpp"
#include "cli/report/results_folder.hpp"
#include "cli/report/tables.hpp"

namespace cli {
namespace {

void set_observations(Calibration& calibration) {
  const auto* gaussian = std::get_if<eb::GaussianLikelihood>(&calibration.study.likelihood);
  if (gaussian == nullptr) return;
  calibration.observed.setConstant(calibration.emulator.output_dimension(),
                                   std::numeric_limits<double>::quiet_NaN());
  calibration.noise_sd = calibration.observed;
  eb::Index i = 0;
  for (const eb::Index output : gaussian->observed_outputs()) {
    calibration.observed[output] = gaussian->observed()[i];
    calibration.noise_sd[output] = std::sqrt(gaussian->noise_covariance()(i, i));
    ++i;
  }
}

Posterior in_user_units(const Calibration& calibration, Method method, const Sampled& sampled) {
  const Inputs& inputs = calibration.study.inputs;
  const eb::Draws& draws = sampled.draws;
  Posterior posterior{method, sampled};
  posterior.sampled.draws =
      eb::Draws(unscaled(inputs, draws.matrix()), draws.chains(), names_of(inputs));
  posterior.sampled.summary = eb::summarize(posterior.sampled.draws);
  // Warnings on convergence must be about the numbers in the summary, not about their logarithms.
  eb::Warnings& warnings = posterior.sampled.warnings;
  for (const std::string& warning : sampled.summary.warnings) std::erase(warnings, warning);
  for (const std::string& warning : posterior.sampled.summary.warnings) {
    warnings.push_back(warning + (method == Method::ep
                                      ? " For a longer run, raise --trajectories."
                                      : " For a longer run, raise --draws or --thin."));
  }
  if (calibration.observed.size() > 0) {
    const eb::Vector sd = calibration.noise_sd.array().isNaN().select(0.0, calibration.noise_sd);
    posterior.predictive = eb::posterior_predictive(calibration.emulator, draws, sd);
  }
  return posterior;
}

void print_posterior(const Posterior& posterior) {
  const Sampled& sampled = posterior.sampled;
  std::ostringstream text;
  text << "\nPosterior by " << name_of(posterior.method) << ", from "
       << counted(sampled.draws.size(), "draw") << (sampled.complete ? "\n" : " (INCOMPLETE)\n")
       << aligned(summary_cells(posterior.sampled.summary));
  if (sampled.gap) text << '\n' << *sampled.gap;
  print(text.str());
}

void sample_methods(Calibration& calibration, const std::vector<Method>& methods,
                    Messages& messages) {
  const Settings& settings = calibration.settings;
  const Study& study = calibration.study;
  const Problem problem = make_problem(study.prior, calibration.emulator, study.likelihood);
  const eb::Warnings shared = std::visit([](const auto& held) { return held.warnings(); }, problem);
  for (const std::string& warning : shared) messages.warn(study.explained(warning));

  for (const Method method : methods) {
    const std::string prefix = name_of(method) + ": ";
    Sampled sampled;
    if (!interrupted()) {
      ProgressLine line(prefix);
      sampled = sample(problem, method, settings.sampler,
                       {settings.seed, settings.threads.value_or(0), line.callback()});
    }
    if (interrupted()) calibration.complete = false;
    if (sampled.draws.size() == 0) break;
    const Posterior& posterior =
        calibration.posteriors.emplace_back(in_user_units(calibration, method, sampled));
    print_posterior(posterior);
    for (const std::string& warning : posterior.sampled.warnings) {
      if (std::ranges::find(shared, warning) != shared.end()) continue;
      messages.warn((methods.size() > 1 ? prefix : "") + study.explained(warning));
    }
  }
}

// A fit that no input can reach shows only here: the posterior itself may look narrow and healthy.
void warn_of_misfit(const Calibration& calibration, Messages& messages) {
  if (calibration.posteriors.empty() || !calibration.posteriors.front().predictive) return;
  const auto& [lower, median, upper] = *calibration.posteriors.front().predictive;
  Strings missed;
  for (std::size_t output = 0; output < calibration.study.outputs.size(); ++output) {
    const eb::Index j = as_index(output);
    const double observed = calibration.observed[j];
    const double reach = observed > median[j] ? upper[j] - median[j] : median[j] - lower[j];
    // 2.5 half-widths of a 90% interval are about 4 sd.
    if (std::abs(observed - median[j]) > 2.5 * reach) {
      missed.push_back(calibration.study.outputs[output]);
    }
  }
  if (missed.empty()) return;
  messages.warn("The calibrated simulator misses the observation of " + quoted_list(missed) +
                " by more than 4 predictive sds. Check the values and their sds, and whether the "
                "simulator can match them within the priors.");
}

void warn_of_gap(const Calibration& calibration, Messages& messages) {
  if (std::ranges::count(calibration.posteriors, Method::eup, &Posterior::method) == 0) return;
  for (const Posterior& posterior : calibration.posteriors) {
    const std::optional<eb::GapReport>& gap = posterior.sampled.gap;
    if (gap && gap->verdict == eb::GapVerdict::possible_gap) messages.warn(gap->sentence);
  }
}

Files result_files(const Calibration& calibration, const Messages& messages, bool by_method) {
  Files files{{"report.html", report_html(calibration, messages)}};
  const auto add = [&](const Posterior& posterior, const std::string& suffix) {
    // The mark stays with a file that is copied out of its folder.
    const std::string end = suffix + (calibration.complete ? ".csv" : "-incomplete.csv");
    files["draws" + end] = draws_csv(posterior.sampled.draws);
    files["summary" + end] = summary_csv(posterior.sampled.summary);
    if (posterior.predictive) files["predictive" + end] = predictive_csv(calibration, posterior);
  };
  for (const Posterior& posterior : calibration.posteriors) {
    if (&posterior == &calibration.posteriors.front()) add(posterior, "");
    if (by_method) add(posterior, "-" + name_of(posterior.method));
  }
  return files;
}

}  // namespace

void run_calibrate(const Settings& settings) {
  Messages messages;
  const auto methods = settings.methods.empty() ? std::vector{Method::ep} : settings.methods;
  const Study study = read_study(settings, messages);
  check_sampler_flags(settings.sampler, methods, std::ssize(study.inputs), messages);
  ResultsFolder folder(settings);

  catch_interrupts();
  const eb::GaussianProcess emulator = study.emulator(settings);
  const std::string saved = emulator_text(emulator);
  // Saved at once, so that the fit outlives even a process that is killed.
  const std::filesystem::path incomplete = folder.keep_incomplete({{emulator_file_name, saved}});

  Calibration calibration{settings, study, emulator, eb::leave_one_out(emulator)};
  set_observations(calibration);
  print("Emulator of " + describe_emulator(emulator) + "\n\nLeave-one-out accuracy\n" +
        aligned(validation_cells(study.outputs, calibration.validation)));
  for (const std::string& warning : calibration.validation.warnings) messages.warn(warning);
  try {
    sample_methods(calibration, methods, messages);
  } catch (const std::exception&) {
    calibration.complete = false;
    folder.keep_incomplete(result_files(calibration, messages, methods.size() > 1));
    tell("The emulator, and any method that finished, are kept in " + incomplete.string());
    throw;
  }
  warn_of_misfit(calibration, messages);
  warn_of_gap(calibration, messages);
  if (calibration.posteriors.size() > 1) {
    print("\nMedians and 90% intervals, with widths relative to " + name_of(methods.front()) +
          "\n" + aligned(comparison_cells(calibration.posteriors)));
  }

  Files files = result_files(calibration, messages, methods.size() > 1);
  if (!calibration.complete) {
    folder.keep_incomplete(files);
    throw std::runtime_error(
        "interrupted; the emulator" +
        std::string(calibration.posteriors.empty() ? " is" : " and the incomplete draws are") +
        " in " + incomplete.string() + ". To skip the fit next time, use --emulator " +
        (incomplete / emulator_file_name).string());
  }
  files[emulator_file_name] = saved;
  folder.finish(files);
  tell("Wrote the results to " + settings.out + "; open " +
       (std::filesystem::path(settings.out) / "report.html").string());
}

}  // namespace cli

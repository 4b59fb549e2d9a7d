#include "cli/input/study.hpp"

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "cli/input/emulator_file.hpp"
#include "cli/input/likelihood.hpp"
#include "cli/input/observations.hpp"
#include "cli/progress.hpp"
#include "support/number.hpp"
#include "support/text.hpp"

namespace cli {
namespace {

using support::BadInput;
using support::in_quotes;

eb::GaussianLikelihood observing_outputs(const Observations& observations, const Strings& outputs) {
  std::vector<eb::Index> observed;
  for (std::size_t i = 0; i < observations.names.size(); ++i) {
    const support::Place& place = observations.places[i];
    const std::size_t j =
        support::match_name(outputs, observations.names[i], "emulator output", place);
    if (std::ranges::find(observed, as_index(j)) != observed.end()) {
      throw BadInput(place, "this is a second observation of " + in_quotes(outputs[j]));
    }
    observed.push_back(as_index(j));
  }
  return observations.likelihood.observing(observed);
}

void require_not_inputs(const Observations& observations, const Inputs& inputs) {
  for (const Input& input : inputs) {
    const auto found = std::ranges::find(observations.names, input.name);
    if (found == observations.names.end()) continue;
    throw BadInput(
        observations.places[static_cast<std::size_t>(found - observations.names.begin())],
        in_quotes(input.name) + " has a prior in " + input.place.file +
            "; a column cannot be both an input and an output");
  }
}

void require_fit_settings(const FitSettings& fit, const Strings& outputs) {
  if (fit.nugget.value_or(0) > 0 && !fit.independent_outputs && outputs.size() > 1) {
    throw BadInput(
        "--nugget is in the outputs' units, which principal components do not have; add "
        "--independent-outputs, or use --nugget 0");
  }
}

}  // namespace

Study read_study(const Settings& settings, Messages& messages) {
  Inputs inputs = read_priors(settings.priors, messages);
  std::optional<Observations> observations;
  Strings outputs{settings.log_likelihood + settings.log_posterior};
  if (!settings.observations.empty()) {
    observations = read_observations(settings.observations, settings.noise_covariance, messages);
    require_not_inputs(*observations, inputs);
    outputs = joined(observations->names, settings.unobserved);
  }

  Runs runs;
  std::optional<eb::GaussianProcess> emulator;
  if (settings.emulator.empty()) {
    require_distinct(joined(names_of(inputs), outputs));
    require_fit_settings(settings.fit, outputs);
    runs = read_runs(settings.runs, inputs, outputs, settings.drop_failed, messages);
  } else {
    const SavedEmulator saved = read_emulator(settings.emulator, settings.threads.value_or(0));
    inputs = match_priors(inputs, saved, settings.emulator);
    emulator = saved.emulator;
    const Strings& held = emulator->names().outputs;
    if (!observations) {
      support::match_name(held, outputs[0], "emulator output", {settings.emulator});
      if (held.size() > 1) {
        throw BadInput({settings.emulator}, "this emulator has " + std::to_string(held.size()) +
                                                " outputs; that of a log-density must have one");
      }
    }
    outputs = held;
    runs = {emulator->run_inputs(), emulator->run_outputs()};
  }

  const Likelihood likelihood =
      observations ? Likelihood(observing_outputs(*observations, outputs))
                   : Likelihood(make_log_density(settings, inputs, runs, messages));
  return {inputs, make_prior(inputs), outputs, std::move(runs), likelihood, emulator};
}

eb::Names Study::scaled_names() const {
  eb::Names names{.outputs = outputs};
  for (const Input& input : inputs) names.inputs.push_back(input.scaled_name());
  return names;
}

eb::GaussianProcess Study::emulator(const Settings& settings) const {
  if (saved) return *saved;
  ProgressLine line;
  const Execution execution{settings.seed, settings.threads.value_or(0), line.callback()};
  return with_scales(
      fit_emulator(runs.inputs, runs.outputs, scaled_names(), settings.fit, execution), inputs);
}

std::string Study::explained(std::string warning) const {
  for (std::size_t k = 0; k < inputs.size(); ++k) {
    const Input& input = inputs[k];
    if (!input.log || warning.find("'" + input.scaled_name() + "'") == std::string::npos) continue;
    const auto column = runs.inputs.col(as_index(k));
    warning += " The logarithm is the natural one: in '" + input.name + "' itself the runs span " +
               support::format_number(std::exp(column.minCoeff()), 6) + " to " +
               support::format_number(std::exp(column.maxCoeff()), 6) + ".";
  }
  return warning;
}

}  // namespace cli

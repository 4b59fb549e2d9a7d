#include "cli/input/emulator_file.hpp"

#include <iterator>
#include <optional>
#include <sstream>
#include <vector>

#include "support/table/names.hpp"
#include "support/table/table.hpp"
#include "support/text.hpp"

namespace cli {
namespace {

using support::BadInput;
using support::in_quotes;

constexpr const char* scales_key = "input_scales";
constexpr std::size_t max_emulator_bytes = std::size_t{1} << 30U;

Inputs saved_inputs(const eb::GaussianProcess& emulator, const std::string& file) {
  const Strings& names = emulator.names().inputs;
  if (names.empty() || emulator.names().outputs.empty()) {
    throw BadInput({file},
                   "this emulator has no names for its inputs and outputs; fit it with "
                   "FitOptions::names, or with emubayes calibrate");
  }
  Strings scales(names.size(), "linear");
  if (const auto note = emulator.notes().find(scales_key); note != emulator.notes().end()) {
    std::istringstream words(note->second);
    scales.assign(std::istream_iterator<std::string>(words), {});
  }
  Inputs inputs;
  for (std::size_t k = 0; k < names.size(); ++k) {
    const std::string& name = names[k];
    const std::string scale = scales.size() == names.size() ? scales[k] : "";
    const bool log = scale == "log" && name.starts_with("log(") && name.ends_with(')');
    if (!log && scale != "linear") {
      throw BadInput({file}, "its note " + in_quotes(scales_key) + " does not match its inputs");
    }
    inputs.push_back({.name = log ? name.substr(4, name.size() - 5) : name, .log = log});
  }
  return inputs;
}

}  // namespace

eb::GaussianProcess with_scales(const eb::GaussianProcess& emulator, const Inputs& inputs) {
  std::string scales;
  for (const Input& input : inputs) scales += input.log ? " log" : " linear";
  return emulator.with_notes({{scales_key, scales.substr(1)}});
}

std::string emulator_text(const eb::GaussianProcess& emulator) {
  std::ostringstream text;
  eb::save_gp(text, emulator);
  return text.str();
}

SavedEmulator read_emulator(const std::string& file, eb::Index threads) {
  std::istringstream text(support::read_file(file, max_emulator_bytes));
  try {
    const eb::GaussianProcess emulator = eb::load_gp(text, {.threads = threads});
    return {emulator, saved_inputs(emulator, file)};
  } catch (const eb::InputError& error) {
    throw BadInput({file}, error.what());
  }
}

Inputs match_priors(const Inputs& priors, const SavedEmulator& saved, const std::string& file) {
  const Strings names = names_of(saved.inputs);
  std::vector<std::optional<Input>> matched(names.size());
  for (const Input& prior : priors) {
    // An input that was fixed in every run is no input of the emulator.
    if (prior.role == Role::fixed && !support::find_name(names, prior.name)) continue;
    const std::size_t k = support::match_name(names, prior.name, "emulator input", prior.place);
    if (matched[k])
      throw BadInput(prior.place, "this is a second prior for " + in_quotes(names[k]));
    const bool held = prior.role != Role::sampled;
    if (held && saved.inputs[k].log && prior.lower <= 0) {
      throw BadInput(prior.place, file + " has " + in_quotes(names[k]) +
                                      " on the log scale, so it must stay above 0");
    }
    if (!held && prior.log != saved.inputs[k].log) {
      throw BadInput(prior.place,
                     file + " has " + in_quotes(names[k]) + " on the " +
                         (prior.log ? "linear scale, so its prior cannot be loguniform or lognormal"
                                    : "log scale, so its prior must be loguniform or lognormal") +
                         "; to change that, fit again with --runs");
    }
    matched[k] = prior;
    matched[k]->name = names[k];
    matched[k]->log = saved.inputs[k].log;
  }
  Inputs inputs;
  for (std::size_t k = 0; k < names.size(); ++k) {
    if (!matched[k]) {
      throw BadInput({priors.front().place.file},
                     "there is no prior for " + in_quotes(names[k]) + ", an input of " + file);
    }
    inputs.push_back(*matched[k]);
  }
  return inputs;
}

}  // namespace cli

#pragma once

#include <cstdint>
#include <emubayes/emubayes.hpp>
#include <functional>
#include <optional>
#include <variant>
#include <vector>

#include "cli/log_density.hpp"
#include "cli/settings.hpp"

// The calls that fit and sample. Inputs are on the emulator's scale.
namespace cli {

using Prior = eb::TruncatedPrior<eb::IndependentPrior>;
using Likelihood = std::variant<eb::GaussianLikelihood, LogDensity>;
using Problem = std::variant<eb::Problem<Prior, eb::GaussianProcess, eb::GaussianLikelihood>,
                             eb::Problem<Prior, eb::GaussianProcess, LogDensity>>;

struct Execution {
  std::uint64_t seed = 0;
  eb::Index threads = 0;
  eb::ProgressCallback progress{};
};

struct Sampled : eb::SampleResult {
  std::optional<eb::GapReport> gap{};
  std::optional<eb::InnerHealth> health{};
};

eb::GaussianProcess fit_emulator(const eb::Matrix& inputs, const eb::Matrix& outputs,
                                 const eb::Names& names, const FitSettings& settings,
                                 const Execution& execution);

Problem make_problem(const Prior& prior, const eb::GaussianProcess& emulator,
                     const Likelihood& likelihood);

Sampled sample(const Problem& problem, Method method, const SamplerSettings& settings,
               const Execution& execution);

eb::Suggestions suggest_next(const Problem& problem, const eb::Draws& posterior, eb::Index count,
                             const Execution& execution);

}  // namespace cli

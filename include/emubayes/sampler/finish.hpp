#pragma once

#include <utility>

#include "emubayes/core/draws.hpp"
#include "emubayes/core/error.hpp"
#include "emubayes/core/types.hpp"
#include "emubayes/diagnostics/summary.hpp"
#include "emubayes/sampler/options.hpp"

namespace emubayes::detail {

/// Turns NaN and +infinity into a rejection, and counts them.
inline double valid_or_rejected(double log_density, Index& invalid) {
  if (log_density < infinity) [[likely]]
    return log_density;
  ++invalid;
  return -infinity;
}

inline Warnings invalid_density_warnings(Index invalid) {
  if (invalid == 0) return {};
  return {
      text("The density was NaN or infinite at ", invalid,
           " points, which were rejected as if they lay outside the prior. Check the likelihood "
           "and the emulator, or narrow the prior.")};
}

/// Names the draws, and adds the warnings that every sampler owes.
inline void finish(SampleResult& result, const Names& names, const Warnings& problem_warnings) {
  result.draws = Draws(result.draws.matrix(), result.draws.chains(), names.inputs);
  Warnings warnings = problem_warnings;
  if (!result.complete) {
    warnings.push_back(
        text("Sampling was stopped early: the ", result.draws.size(), " draws are incomplete."));
  }
  append(warnings, invalid_density_warnings(result.invalid_densities));
  append(warnings, result.warnings);
  if (result.draws.size() > 0) append(warnings, summarize(result.draws).warnings);
  result.warnings = std::move(warnings);
}

}  // namespace emubayes::detail

#pragma once

#include <utility>

#include "emubayes/core/draws.hpp"
#include "emubayes/core/error.hpp"
#include "emubayes/core/types.hpp"
#include "emubayes/diagnostics/summary.hpp"

namespace emubayes {

/// What every sampler returns.
struct SampleResult {
  Draws draws{};
  Summary summary{};    ///< Of the draws. Empty without any.
  Warnings warnings{};  ///< All of them: the problem's, the sampler's, and last the summary's.
  double acceptance_rate = 0;   ///< Of moves in u, after warm-up.
  Index invalid_densities = 0;  ///< How often a density was NaN or +infinity, and so rejected.
  bool complete = true;         ///< False if the callback stopped it. There may then be no draws.
};

namespace detail {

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
  if (result.draws.size() > 0) result.summary = summarize(result.draws);
  append(warnings, result.summary.warnings);
  result.warnings = std::move(warnings);
}

}  // namespace detail
}  // namespace emubayes

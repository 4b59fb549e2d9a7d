#pragma once

#include "emubayes/core/draws.hpp"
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

}  // namespace emubayes

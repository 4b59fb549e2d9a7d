#pragma once

#include <optional>

#include "emubayes/core/random.hpp"
#include "emubayes/core/types.hpp"
#include "emubayes/detail/execution/monitor.hpp"
#include "emubayes/sampler/detail/any_prior.hpp"
#include "emubayes/sampler/detail/smc_moves.hpp"
#include "emubayes/sampler/detail/targets.hpp"
#include "emubayes/sampler/options.hpp"

// Adaptive tempered sequential Monte Carlo (Del Moral, Doucet and Jasra 2006), from the prior to
// prior * likelihood.
namespace emubayes::detail {

struct SmcSettings {
  Index particles;
  Index moves;
};

SmcSettings smc_settings(const SmcOptions& options, Index dimension);

struct SmcRun {
  Particles particles;  ///< Equally weighted.
  double log_evidence = 0;
  Index temperatures = 0;
  Index invalid = 0;
  double acceptance_rate = 0;
  bool collapsed = false;  ///< It ran out of temperatures, or most particles are copies.
};

/// Draws from the prior until there are `count` with a density above 0, or 200 rounds have passed.
/// Adds the log of the share that had one to the evidence.
void first_particles(const AnyPrior& prior, BatchLikelihood& likelihood, Index count, Rng& rng,
                     SmcRun& run);

/// Nothing if the monitor stopped it.
std::optional<SmcRun> run_smc(const AnyPrior& prior, BatchLikelihood likelihood,
                              const SmcSettings& settings, Rng& rng, Monitor& monitor);

}  // namespace emubayes::detail

#ifndef EMUBAYES_SEPARATE_COMPILATION
#include "emubayes/sampler/detail/smc.ipp"
#endif

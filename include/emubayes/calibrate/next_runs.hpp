#pragma once

#include <cstdint>

#include "emubayes/calibrate/detail/survey.hpp"
#include "emubayes/core/concepts.hpp"
#include "emubayes/core/detail/latent.hpp"
#include "emubayes/core/detail/whole_emulator.hpp"
#include "emubayes/core/draws.hpp"
#include "emubayes/core/problem.hpp"
#include "emubayes/core/progress.hpp"
#include "emubayes/core/types.hpp"
#include "emubayes/design/suggest.hpp"

namespace emubayes {

struct NextRunsOptions {
  std::uint64_t seed = 0;
  Index threads = 0;
  ProgressCallback progress{};  ///< Stopping throws Stopped.
};

/// The runs that calibrate would make next. Three in four lower the emulator's variance in and
/// around the posterior. The fourth goes where the emulator cannot yet rule out another mode.
/// suggest_runs, unlike this, looks at the posterior alone.
template <Prior P, Emulator E, Likelihood L>
  requires ConditionalEmulator<detail::LatentOf<detail::WholeEmulator<E>>> &&
           TrajectoryEmulator<detail::LatentOf<E>>
Suggestions next_runs(const Problem<P, E, L>& problem, const Draws& posterior, Index count,
                      const NextRunsOptions& options = {}) {
  detail::checked_targets(posterior, problem.dimension(), count, {});
  const detail::Survey survey(detail::choice_problem(problem, options.seed, options.threads),
                              posterior, {options.seed, options.threads, options.progress, {}});
  return survey.choose(count, 0, {Matrix(), Matrix()});
}

}  // namespace emubayes

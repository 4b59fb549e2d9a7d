#pragma once

#include <concepts>
#include <vector>

#include "emubayes/core/concepts.hpp"
#include "emubayes/core/problem.hpp"
#include "emubayes/proposal/adaptive_metropolis.hpp"
#include "emubayes/sampler/detail/anchors.hpp"
#include "emubayes/sampler/detail/just_in_time.hpp"
#include "emubayes/sampler/options.hpp"
#include "emubayes/sampler/detail/run_chains.hpp"

namespace emubayes {

struct RkpcnResult : SampleResult {
  std::vector<Index> anchors{};  ///< How many each latent output has.
  /// The variance that the anchors leave where the chains went, in units of what the likelihood
  /// notices, for the worst output. It should be well below 1.
  double unanchored_variance = 0;
};

namespace detail {

inline void require_rkpcn_options(const RkpcnOptions& options, bool finite_emulator) {
  require_between("rho", options.rho, 0, 1);
  require_at_least("anchors", options.anchors.value_or(0), 0);
  require_at_least("max_anchors", options.max_anchors, 0);
  require(options.rho < 1 || !finite_emulator,
          "rho is 1, at which a finite-dimensional emulator would never move; it must be below 1");
  require(
      options.rho < 1 || options.anchors == 0,
      "rho is 1, at which the anchors would never move; it must be below 1 unless anchors is 0");
}

/// Rough draws from the EP where the emulator has trajectories, and from the plug-in otherwise.
template <class M>
Pilot expected_posterior_pilot(const M& model, const Execution& execution, const SmcOptions& smc,
                               Index runs) {
  if constexpr (TrajectoryEmulator<typename M::EmulatorType>) {
    return run_pilot(execution, smc, runs, any_prior(*model.prior),
                     trajectory_source(model, execution.seed));
  } else {
    return run_pilot(execution, smc, any_prior(*model.prior), plug_in_likelihood(model));
  }
}

template <class M, Proposal Q>
RkpcnResult rkpcn(const M& model, RkpcnOptions options, const Q& proposal) {
  constexpr bool finite = FiniteEmulator<typename M::EmulatorType>;
  require_rkpcn_options(options, finite);
  // The independent cut forgets the emulator at every step, so anchors would change nothing.
  if (options.rho == 0) options.anchors = 0;
  const ChainPlan plan =
      chain_plan(options, model.dimension(), options.rho < 1 ? 1 / (1 - options.rho) : 0);
  const Pilot pilot =
      expected_posterior_pilot(model, plan.execution, options.smc, options.anchors == 0 ? 8 : 32);
  if (pilot.points.size() == 0) return {nothing_yet(model.dimension())};

  const AnchorPlan anchored = plan_anchors(model, pilot.points, options);
  auto field = make_field(*model.emulator, anchored.anchors);
  const JustInTime<M, decltype(field), false> dynamics(model, field, options.rho);
  RkpcnResult result{run_chains(plan, dynamics, *model.prior, pilot, proposal)};
  for (const Matrix& anchors : anchored.anchors) result.anchors.push_back(anchors.cols());
  result.unanchored_variance = unanchored_variance(field, result.draws, anchored.scales);
  constexpr bool forgets = !std::derived_from<typename M::EmulatorType, FixedByOneValue>;
  if (result.unanchored_variance > notable_variance && options.rho > 0 && forgets) {
    result.warnings.push_back(
        text("The variance that the anchors leave still matters: it is ",
             rounded(result.unanchored_variance),
             " times what the likelihood notices. RKpCN forgets that part of the emulator at every "
             "move, "
             "which pulls it towards the EUP. Allow more anchors, or sample the EP itself."));
  }
  return result;
}

}  // namespace detail

/// Random kernel preconditioned Crank-Nicolson: an approximation to the expected posterior. It
/// improves as rho nears 1 and as the anchors take up the emulator's variance.
template <Prior P, Emulator E, Likelihood L, Proposal Q = AdaptiveMetropolis>
  requires ConditionalEmulator<detail::LatentOf<E>>
RkpcnResult sample_rkpcn(const Problem<P, E, L>& problem, const RkpcnOptions& options = {},
                         const Q& proposal = {}) {
  return detail::run_sampler(problem, options.cluster, [&](const auto& model) {
    return detail::rkpcn(model, options, proposal);
  });
}

}  // namespace emubayes

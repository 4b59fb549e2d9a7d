#pragma once

#include "emubayes/core/concepts.hpp"
#include "emubayes/core/detail/field.hpp"
#include "emubayes/core/problem.hpp"
#include "emubayes/sampler/detail/just_in_time.hpp"
#include "emubayes/sampler/metropolis.hpp"
#include "emubayes/sampler/options.hpp"

namespace emubayes {
namespace detail {

template <class M, Proposal Q>
SampleResult pseudo_marginal(const M& model, const ChainOptions& options, const Q& proposal) {
  require_moving(options.rho);
  const Index unknowns = model.dimension() + model.outputs();
  const ChainPlan plan = chain_plan(options, unknowns);
  const Pilot pilot = run_pilot(plan.execution, options.smc,
                                any_prior(*model.prior, model.outputs()), joint_likelihood(model));
  auto field = make_field(*model.emulator);
  return run_chains(plan, JustInTime<M, decltype(field), true>(model, field, options.rho),
                    *model.prior, pilot, proposal);
}

}  // namespace detail

/// An emulator over which the unnormalised posterior can be averaged.
template <class T>
concept AveragingEmulator = GaussianEmulator<T> || EnsembleEmulator<T> || ExactEmulator<T>;

/// The expected unnormalised posterior: by Metropolis-Hastings where E[L] has a closed form, and
/// by the correlated pseudo-marginal chain otherwise.
template <Prior P, Emulator E, Likelihood L, Proposal Q = AdaptiveMetropolis>
  requires AveragingEmulator<detail::LatentOf<E>>
SampleResult sample_eup(const Problem<P, E, L>& problem, const ChainOptions& options = {},
                        const Q& proposal = {}) {
  return detail::run_sampler(problem, options.cluster, [&](const auto& model) {
    const detail::BatchLikelihood closed_form = detail::expected_likelihood(model);
    if constexpr (GaussianEmulator<detail::LatentOf<E>> && !detail::Projectable<L>) {
      if (!closed_form) return detail::pseudo_marginal(model, options, proposal);
    }
    return detail::metropolis(*model.prior, closed_form, options, proposal);
  });
}

/// The EUP by the correlated pseudo-marginal chain, whatever the likelihood.
template <Prior P, Emulator E, Likelihood L, Proposal Q = AdaptiveMetropolis>
  requires GaussianEmulator<detail::LatentOf<E>>
SampleResult sample_pseudo_marginal(const Problem<P, E, L>& problem,
                                    const ChainOptions& options = {}, const Q& proposal = {}) {
  return detail::run_sampler(problem, options.cluster, [&](const auto& model) {
    return detail::pseudo_marginal(model, options, proposal);
  });
}

}  // namespace emubayes

#pragma once

#include <span>
#include <utility>
#include <variant>

#include "emubayes/core/concepts.hpp"
#include "emubayes/core/problem.hpp"
#include "emubayes/core/types.hpp"
#include "emubayes/proposal/adaptive_metropolis.hpp"
#include "emubayes/sampler/options.hpp"
#include "emubayes/sampler/detail/run_chains.hpp"
#include "emubayes/sampler/detail/targets.hpp"

namespace emubayes {
namespace detail {

/// Plain Metropolis-Hastings: the likelihood is a fixed function of u.
class FixedDynamics {
 public:
  using State = ChainState<std::monostate>;

  explicit FixedDynamics(BatchLikelihood likelihood) : likelihood_(std::move(likelihood)) {}

  void start(State& state, const Vector& /*extra*/) {
    points_.resize(state.current.point.size(), points_.cols() + 1);
    values_.resize(points_.cols());
    likelihood_(state.current.point, values_);
    state.log_likelihood = valid_or_rejected(values_[0], state.invalid);
  }

  void evaluate(std::span<State* const> states) {
    Index count = 0;
    for (const State* state : states) points_.col(count++) = state->proposed.point;
    likelihood_(points_.leftCols(count), values_);
    count = 0;
    for (State* state : states) state->proposed_log_likelihood = values_[count++];
  }

  static void move_emulator(State& /*state*/) {}
  static void accept(State& /*state*/) {}

 private:
  BatchLikelihood likelihood_;
  Matrix points_;
  Vector values_;
};

template <Prior P, Proposal Q>
SampleResult metropolis(const P& prior, const BatchLikelihood& likelihood,
                        const ChainOptions& options, const Q& proposal) {
  require_moving(options.rho);
  const ChainPlan plan = chain_plan(options, static_cast<Index>(prior.dimension()));
  const Pilot pilot = run_pilot(plan.execution, options.smc, any_prior(prior), likelihood);
  return run_chains(plan, FixedDynamics(likelihood), prior, pilot, proposal);
}

}  // namespace detail

/// The posterior with the emulator's mean in the simulator's place. It ignores the emulator's
/// error, and so is usually too narrow.
template <Prior P, Emulator E, Likelihood L, Proposal Q = AdaptiveMetropolis>
SampleResult sample_plug_in(const Problem<P, E, L>& problem, const ChainOptions& options = {},
                            const Q& proposal = {}) {
  return detail::run_sampler(problem, options.cluster, [&](const auto& model) {
    return detail::metropolis(*model.prior, detail::plug_in_likelihood(model), options, proposal);
  });
}

/// The exact posterior, for a problem whose emulator is the Simulator itself.
template <Prior P, ExactEmulator E, Likelihood L, Proposal Q = AdaptiveMetropolis>
SampleResult sample_exact(const Problem<P, E, L>& problem, const ChainOptions& options = {},
                          const Q& proposal = {}) {
  return sample_plug_in(problem, options, proposal);
}

}  // namespace emubayes

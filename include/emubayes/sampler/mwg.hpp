#pragma once

#include <cmath>
#include <functional>
#include <span>
#include <utility>

#include "emubayes/core/concepts.hpp"
#include "emubayes/core/problem.hpp"
#include "emubayes/proposal/adaptive_metropolis.hpp"
#include "emubayes/sampler/options.hpp"
#include "emubayes/sampler/detail/run_chains.hpp"

namespace emubayes {

/// log Z(f), up to a constant, for the trajectory with coefficients z.
using LogEvidence = std::function<double(const Vector& z)>;

namespace detail {

struct Coefficients {
  Vector z;
  double log_evidence = 0;
};

/// Moves the coefficients by pCN, and accepts by the ratio of normalised posteriors at u.
template <class M>
class GibbsDynamics {
 public:
  using State = ChainState<Coefficients>;

  GibbsDynamics(M model, const LogEvidence& log_evidence, double rho)
      : model_(std::move(model)), log_evidence_(&log_evidence), rho_(rho) {}

  void start(State& state, const Vector& z) {
    state.extra = {z, (*log_evidence_)(z)};
    require(std::isfinite(state.extra.log_evidence), "log_evidence is ", state.extra.log_evidence,
            " at a chain's start; it must be finite");
    state.log_likelihood = valid_or_rejected(log_likelihood(state.current, z), state.invalid);
  }

  void move_emulator(State& state) {
    z_ = state.extra.z;
    for (double& value : z_) value = rho_ * value + std::sqrt(1 - rho_ * rho_) * state.rng.normal();
    const double fit = log_likelihood(state.current, z_);
    const double evidence = (*log_evidence_)(z_);
    const double log_ratio = valid_or_rejected(fit - evidence, state.invalid) -
                             (state.log_likelihood - state.extra.log_evidence);
    if (log_ratio > -state.rng.exponential()) {
      state.extra.z.swap(z_);
      state.extra.log_evidence = evidence;
      state.log_likelihood = fit;
    }
  }

  void evaluate(std::span<State* const> states) {
    for (State* state : states)
      state->proposed_log_likelihood = log_likelihood(state->proposed, state->extra.z);
  }

  static void accept(State& /*state*/) {}

 private:
  [[nodiscard]] double log_likelihood(const Location& site, const Vector& z) const {
    const Vector f = model_.emulator->evaluate(site.point, z);
    require_size("the emulator's output", f.size(), model_.outputs());
    return model_.likelihood.log_likelihood(site.point, f);
  }

  M model_;
  const LogEvidence* log_evidence_;
  double rho_;
  Vector z_;
};

/// Draws z, then u given z, and returns the points (u, z).
template <class M>
Pilot coefficient_pilot(const M& model, const Execution& execution, const SmcOptions& smc) {
  constexpr Index runs = 8;
  const auto count = static_cast<Index>(model.emulator->coefficient_count());
  const auto coefficients = [&](Index i) {
    return stream(execution.seed, Purpose::trajectory, i).normals(count);
  };
  Pilot pilot = run_pilot(execution, smc, runs, any_prior(*model.prior), [&](Index i) {
    return trajectory_likelihood(model, [&model, z = coefficients(i)](const Vector& u) -> Vector {
      return model.emulator->evaluate(u, z);
    });
  });
  pilot.points.conservativeResize(model.dimension() + count, Eigen::NoChange);
  for (Index i = 0; i < pilot.points.cols(); ++i)
    pilot.points.col(i).tail(count) = coefficients(i % runs);
  return pilot;
}

}  // namespace detail

/// The expected posterior by the paper's exact Metropolis-within-Gibbs.
template <Prior P, Emulator E, Likelihood L, Proposal Q = AdaptiveMetropolis>
  requires FiniteEmulator<detail::LatentOf<E>>
SampleResult sample_mwg(const Problem<P, E, L>& problem, const LogEvidence& log_evidence,
                        const ChainOptions& options = {}, const Q& proposal = {}) {
  return detail::run_sampler(problem, options.cluster, [&](const auto& model) {
    detail::require_moving(options.rho);
    const double rho = options.rho.value_or(0.9);
    detail::require(log_evidence != nullptr, "log_evidence is an empty function");
    const detail::ChainPlan plan = detail::chain_plan(options, model.dimension(), 4 / (1 - rho));
    return detail::run_chains(plan, detail::GibbsDynamics(model, log_evidence, rho), *model.prior,
                              detail::coefficient_pilot(model, plan.execution, options.smc),
                              proposal);
  });
}

}  // namespace emubayes

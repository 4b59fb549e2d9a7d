#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "emubayes/core/field.hpp"
#include "emubayes/core/types.hpp"
#include "emubayes/sampler/chain.hpp"

namespace emubayes::detail {

/// The emulator's state in a chain: f(u) = mean(u) + loadings(u) . anchors + sd(u) residual.
struct EmulatorState {
  Vector anchors;  ///< Standard normal, output after output.
  Vector residual, proposed_residual;
  Vector sd, proposed_sd;
};

/// Moves the emulator by pCN, and draws it at a proposal just in time, given its value at the
/// current point. That has the law of the paper's order, which draws first and then moves the
/// pair, and needs no 2 by 2 factorisation.
///
/// RKpCN takes every move of the emulator. The pseudo-marginal chain (`Corrected`) accepts it by
/// the likelihood ratio, which makes its target the EUP.
template <class M, class Field, bool Corrected>
class JustInTime {
 public:
  using State = ChainState<EmulatorState>;

  /// Without rho, each move of the emulator takes a random size between 0.003 and 1.
  JustInTime(M model, Field field, std::optional<double> rho)
      : model_(std::move(model)),
        field_(std::move(field)),
        outputs_(model_.outputs()),
        random_step_(!rho),
        rho_(rho.value_or(0)),
        step_(std::sqrt(1 - rho_ * rho_)),
        f_(outputs_) {}

  /// Starts from the given residual, or else from a draw of it.
  void start(State& state, const Vector& residual) {
    field_.evaluate(std::array{&state.current});
    state.proposed = state.current;
    Index anchors = 0;
    for (Index j = 0; j < outputs_; ++j) anchors += field_.anchor_count(j);
    EmulatorState& f = state.extra;
    f.anchors = state.rng.normals(anchors);
    f.residual = f.proposed_residual = residual.size() > 0 ? residual : state.rng.normals(outputs_);
    f.sd = f.proposed_sd = state.current.variance.cwiseSqrt();
    state.log_likelihood = current_log_likelihood(state, f.residual);
    from_.push_back(nullptr);
    to_.push_back(nullptr);
  }

  void move_emulator(State& state) {
    EmulatorState& f = state.extra;
    if constexpr (Corrected) {
      const double step =
          random_step_ ? std::min(1.0, 1.5 * std::exp(-6 * state.rng.uniform())) : step_;
      const double rho = std::sqrt(1 - step * step);
      for (Index j = 0; j < outputs_; ++j)
        f.proposed_residual[j] = rho * f.residual[j] + step * state.rng.normal();
      const double log_likelihood = current_log_likelihood(state, f.proposed_residual);
      if (log_likelihood - state.log_likelihood > -state.rng.exponential()) {
        f.residual.swap(f.proposed_residual);
        state.log_likelihood = log_likelihood;
      }
    } else {
      for (double& z : f.anchors) z = rho_ * z + step_ * state.rng.normal();
      for (double& z : f.residual) z = rho_ * z + step_ * state.rng.normal();
    }
  }

  void evaluate(std::span<State* const> states) {
    for (std::size_t i = 0; i < states.size(); ++i) {
      from_[i] = &states[i]->current;
      to_[i] = &states[i]->proposed;
    }
    field_.evaluate({to_.data(), states.size()});
    field_.link({from_.data(), states.size()}, {to_.data(), states.size()});
    // In separate passes, the roots and divisions of all chains overlap.
    for (State* state : states) {
      for (double& z : state->extra.proposed_residual) z = state->rng.normal();
    }
    for (State* state : states) condition_residual(*state);
    for (State* state : states) {
      const EmulatorState& f = state->extra;
      if constexpr (!Corrected) state->log_likelihood = current_log_likelihood(*state, f.residual);
      state->proposed_log_likelihood =
          log_likelihood(state->proposed, f.anchors, f.proposed_sd, f.proposed_residual);
    }
  }

  static void accept(State& state) {
    state.extra.residual.swap(state.extra.proposed_residual);
    state.extra.sd.swap(state.extra.proposed_sd);
  }

 private:
  /// Turns standard normals into the residual at the proposal, given the current one. A point
  /// without variance says nothing about another, and rounding may push a correlation past 1.
  void condition_residual(State& state) const {
    EmulatorState& f = state.extra;
    for (Index j = 0; j < outputs_; ++j) {
      const double sd = std::sqrt(state.proposed.variance[j]);
      const double scale = f.sd[j] * sd;
      const double c = scale > 0 ? std::clamp(state.proposed.covariance[j] / scale, -1.0, 1.0) : 0;
      f.proposed_sd[j] = sd;
      f.proposed_residual[j] = c * f.residual[j] + std::sqrt(1 - c * c) * f.proposed_residual[j];
    }
  }

  double current_log_likelihood(State& state, const Vector& residual) {
    return valid_or_rejected(
        log_likelihood(state.current, state.extra.anchors, state.extra.sd, residual),
        state.invalid);
  }

  [[gnu::always_inline]] double log_likelihood(const Site& site, const Vector& anchors,
                                               const Vector& sd, const Vector& residual) {
    for (Index j = 0; j < outputs_; ++j) f_[j] = site.mean[j] + sd[j] * residual[j];
    if (anchors.size() > 0) add_anchors(site, anchors);
    return model_.likelihood.log_likelihood(site.point, f_);
  }

  [[gnu::noinline]] void add_anchors(const Site& site, const Vector& anchors) {
    for (Index j = 0, first = 0; j < outputs_; first += field_.anchor_count(j++)) {
      const Index count = field_.anchor_count(j);
      f_[j] += Eigen::Map<const Vector>(field_.loadings(site, j), count)
                   .dot(anchors.segment(first, count));
    }
  }

  M model_;
  Field field_;
  Index outputs_;
  bool random_step_;
  double rho_, step_;
  Vector f_;
  std::vector<Site*> from_, to_;
};

}  // namespace emubayes::detail

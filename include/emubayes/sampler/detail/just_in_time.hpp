#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "emubayes/core/detail/field.hpp"
#include "emubayes/detail/numerics/simd_math.hpp"
#include "emubayes/core/types.hpp"
#include "emubayes/sampler/detail/chain.hpp"

namespace emubayes::detail {

/// The emulator's state in a chain is f(u) = mean(u) + loadings(u) . anchors + sd(u) residual.
/// All but the anchors are rows of the block's matrices, so that a register serves several chains.
struct EmulatorState {
  Index row = 0;
  Vector anchors{};  ///< Standard normal, output after output.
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
        f_(outputs_),
        law_(0, outputs_) {}

  /// Starts from the given residual, or else from a draw of it.
  void start(State& state, const Vector& residual) {
    const Index row = state.extra.row = add_row();
    field_.evaluate(std::array{&state.current}, {}, law_);
    state.proposed = state.current;
    Index anchors = 0;
    for (Index j = 0; j < outputs_; ++j) anchors += field_.anchor_count(j);
    state.extra.anchors = noise_ = state.rng.normals(anchors);
    for (Index j = 0; j < outputs_; ++j) {
      mean_(row, j) = law_.mean(0, j);
      sd_(row, j) = std::sqrt(law_.variance(0, j));
      residual_(row, j) = residual.size() > 0 ? residual[j] : state.rng.normal();
    }
    if constexpr (Corrected) state.log_likelihood = current_log_likelihood(state, residual_);
  }

  /// Also draws the standard normals that condition() will need.
  void move_emulator(State& state) {
    const Index row = state.extra.row;
    if constexpr (Corrected) {
      const double step =
          random_step_ ? std::min(1.0, 1.5 * std::exp(-6 * state.rng.uniform())) : step_;
      const double rho = std::sqrt(1 - step * step);
      for (Index j = 0; j < outputs_; ++j)
        proposed_residual_(row, j) = rho * residual_(row, j) + step * state.rng.normal();
      const double log_likelihood = current_log_likelihood(state, proposed_residual_);
      if (log_likelihood - state.log_likelihood > -state.rng.exponential()) {
        for (Index j = 0; j < outputs_; ++j) residual_(row, j) = proposed_residual_(row, j);
        state.log_likelihood = log_likelihood;
      }
      for (Index j = 0; j < outputs_; ++j) proposed_residual_(row, j) = state.rng.normal();
    } else {
      if (noise_.size() > 0) move_anchors(state);
      for (Index j = 0; j < outputs_; ++j) {
        const double xi = state.rng.normal();
        residual_(row, j) = rho_ * residual_(row, j) + step_ * xi;
        proposed_residual_(row, j) = state.rng.normal();
      }
    }
  }

  void evaluate(std::span<State* const> states) {
    for (std::size_t i = 0; i < states.size(); ++i) {
      from_[i] = &states[i]->current;
      to_[i] = &states[i]->proposed;
    }
    field_.evaluate({to_.data(), states.size()}, {from_.data(), states.size()}, law_);
    if (states.size() < to_.size()) move_law_to_rows(states);
    condition();
    if constexpr (!Corrected) {
      score(states, &State::current, outputs_now_, &State::log_likelihood);
    }
    score(states, &State::proposed, outputs_proposed_, &State::proposed_log_likelihood);
  }

  void accept(const State& state) {
    const Index row = state.extra.row;
    for (Index j = 0; j < outputs_; ++j) {
      mean_(row, j) = law_.mean(row, j);
      sd_(row, j) = proposed_sd_(row, j);
      residual_(row, j) = proposed_residual_(row, j);
    }
  }

 private:
  Index add_row() {
    from_.push_back(nullptr);
    to_.push_back(nullptr);
    const Index chains = std::ssize(to_);
    if (chains > mean_.rows()) {
      law_ = BlockLaw(chains, outputs_);
      const Matrix zeros = simd::lanes(chains, outputs_);
      for (Matrix* kept : {&mean_, &sd_, &residual_}) kept->conservativeResizeLike(zeros);
      proposed_sd_ = proposed_residual_ = outputs_now_ = outputs_proposed_ = zeros;
      scores_.resize(zeros.rows());
    }
    return chains - 1;
  }

  [[gnu::noinline]] void move_anchors(State& state) {
    state.rng.fill_normal({noise_.data(), to_size(noise_.size())});
    state.extra.anchors = rho_ * state.extra.anchors + step_ * noise_;
  }

  /// The field saw only the chains that wait, in order.
  [[gnu::noinline]] void move_law_to_rows(std::span<State* const> states) {
    for (Index i = std::ssize(states) - 1; i >= 0; --i) {
      const Index row = states[to_size(i)]->extra.row;
      for (Matrix* part : {&law_.mean, &law_.variance, &law_.covariance}) {
        for (Index j = 0; j < outputs_; ++j) (*part)(row, j) = (*part)(i, j);
      }
    }
  }

  /// Turns standard normals into the residual at the proposal, given the current one. A point
  /// without variance says nothing about another, and rounding may push a correlation past 1.
  void condition() {
    constexpr simd::Pack zero{};
    const auto root = [=](simd::Pack x) { return x < 1e-300 ? zero : simd::sqrt(x); };
    for (Index j = 0; j < outputs_; ++j) {
      for (Index i = 0; i < mean_.rows(); i += simd::width) {
        const simd::Pack old_sd = simd::load(&sd_(i, j));
        const simd::Pack old_z = simd::load(&residual_(i, j));
        const simd::Pack sd = root(simd::load(&law_.variance(i, j)));
        const simd::Pack scale = old_sd * sd;
        const simd::Pack ratio = simd::load(&law_.covariance(i, j)) / scale;
        const simd::Pack c = scale > 0 ? -simd::at_most(-simd::at_most(ratio, 1), 1) : zero;
        const simd::Pack z = simd::fma(root(simd::fma(-c, c, simd::splat(1))),
                                       simd::load(&proposed_residual_(i, j)), c * old_z);
        simd::store(&proposed_sd_(i, j), sd);
        simd::store(&proposed_residual_(i, j), z);
        simd::store(&outputs_now_(i, j), simd::fma(old_sd, old_z, simd::load(&mean_(i, j))));
        simd::store(&outputs_proposed_(i, j), simd::fma(sd, z, simd::load(&law_.mean(i, j))));
      }
    }
  }

  /// Adds the anchors' part to `outputs`, and sets each state's `result` to their log-likelihood.
  [[gnu::always_inline]] void score(std::span<State* const> states, Location State::* at,
                                    Matrix& outputs, double State::* result) {
    if (noise_.size() > 0) {
      for (const State* state : states) add_anchors(state->extra, state->*at, outputs);
    }
    constexpr bool in_lanes = requires { model_.likelihood.log_likelihood_rows(outputs, nullptr); };
    if constexpr (in_lanes) model_.likelihood.log_likelihood_rows(outputs, scores_.data());
    for (State* state : states) {
      const Index row = state->extra.row;
      if constexpr (!in_lanes) {
        for (Index j = 0; j < outputs_; ++j) f_[j] = outputs(row, j);
        scores_[row] = model_.likelihood.log_likelihood((state->*at).point, f_);
      }
      state->*result = valid_or_rejected(scores_[row], state->invalid);
    }
  }

  [[gnu::noinline]] void add_anchors(const EmulatorState& state, const Location& at,
                                     Matrix& outputs) {
    for (Index j = 0, first = 0; j < outputs_; first += field_.anchor_count(j++)) {
      outputs(state.row, j) += field_.anchored(at, j, state.anchors.data() + first);
    }
  }

  /// For the pseudo-marginal chain, which has no anchors.
  double current_log_likelihood(State& state, const Matrix& residuals) {
    const Index row = state.extra.row;
    for (Index j = 0; j < outputs_; ++j) f_[j] = mean_(row, j) + sd_(row, j) * residuals(row, j);
    return valid_or_rejected(model_.likelihood.log_likelihood(state.current.point, f_),
                             state.invalid);
  }

  M model_;
  Field field_;
  Index outputs_;
  bool random_step_;
  double rho_, step_;
  Vector f_, noise_, scores_;
  BlockLaw law_;  ///< At the proposals.
  Matrix mean_, sd_, residual_, proposed_sd_, proposed_residual_, outputs_now_, outputs_proposed_;
  std::vector<Location*> from_, to_;
};

}  // namespace emubayes::detail

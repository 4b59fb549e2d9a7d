#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "emubayes/core/cluster.hpp"
#include "emubayes/core/concepts.hpp"
#include "emubayes/core/error.hpp"
#include "emubayes/core/field.hpp"
#include "emubayes/core/memory.hpp"
#include "emubayes/core/random.hpp"
#include "emubayes/core/types.hpp"
#include "emubayes/sampler/finish.hpp"

// Every Markov chain here alternates a move of the emulator with a Metropolis-Hastings move of u.
// The samplers differ only in their Dynamics, which has
//   start(state, extra)   set up at the current point
//   move_emulator(state)  the move of the emulator, if any
//   evaluate(states)      set both log-likelihoods for the proposals in hand
//   accept(state)         keep what belongs to the proposal
// A block of chains advances together, so that the emulator is evaluated at many points at once.
// No chain's arithmetic depends on the others in its block.
namespace emubayes::detail {

struct ChainLength {
  Index warmup;
  Index draws;
  Index thin;

  [[nodiscard]] Index steps() const { return warmup + draws * thin; }
};

/// `memory` is the number of steps over which the emulator's state forgets itself.
inline ChainLength chain_length(std::optional<Index> warmup, Index draws, std::optional<Index> thin,
                                Index dimension, double memory = 0) {
  memory = std::min(memory, 1e12);
  const ChainLength length{
      warmup.value_or(std::max<Index>(1000 + 400 * dimension, std::llround(10 * memory))), draws,
      thin.value_or(std::max<Index>(2 + 2 * dimension, std::llround(0.25 * memory)))};
  require_at_least("warmup", length.warmup, 0);
  require_at_least("draws", length.draws, 1);
  require_at_least("thin", length.thin, 1);
  const double steps = static_cast<double>(length.warmup) +
                       static_cast<double>(draws) * static_cast<double>(length.thin);
  require(steps <= 1e15, "warmup + draws * thin is ", steps, "; it must be at most 1e15");
  return length;
}

inline void require_room_for_draws(Index groups, Index draws, Index dimension) {
  require_memory(static_cast<double>(groups) * (3 * static_cast<double>(draws) + 50) *
                     static_cast<double>(dimension + 2),
                 "the draws");
}

template <class Extra>
struct ChainState {
  Rng rng;
  Site current{};
  Site proposed{};
  double log_likelihood = 0;
  double proposed_log_likelihood = 0;
  Index invalid = 0;
  Extra extra{};
};

template <class Dynamics, Prior P, Proposal Q>
class ChainBlock {
 public:
  using State = typename Dynamics::State;

  ChainBlock(Dynamics dynamics, const P& prior, const ChainLength& length)
      : dynamics_(std::move(dynamics)), prior_(prior), length_(length) {}

  /// `start` is u, followed by whatever else the dynamics starts from.
  void add(const Vector& start, const Q& proposal, const Rng& rng) {
    Chain& chain = chains_.emplace_back(Chain{State{rng}, proposal});
    const auto dimension = static_cast<Index>(prior_.dimension());
    chain.state.current.point = chain.state.proposed.point = start.head(dimension);
    chain.log_prior = prior_.log_density(chain.state.current.point);
    chain.next_draw = length_.warmup + length_.thin;
    chain.kept.reserve(to_size(length_.draws * dimension + 3));
    dynamics_.start(chain.state, start.tail(start.size() - dimension));
    waiting_.reserve(chains_.size());
    states_.reserve(chains_.size());
  }

  /// Takes each chain through one evaluation of the emulator, and through any proposals outside
  /// the support on the way. Returns the number of steps taken, which is 0 at the end.
  Index advance() {
    steps_taken_ = 0;
    waiting_.clear();
    states_.clear();
    for (Chain& chain : chains_) {
      if (!propose(chain)) continue;
      waiting_.push_back(&chain);
      states_.push_back(&chain.state);
    }
    dynamics_.evaluate(std::span<State* const>(states_));
    for (Chain* chain : waiting_) decide(*chain);
    return steps_taken_;
  }

  /// For each chain its draws, then its moves accepted and made after warm-up, then the number of
  /// invalid densities.
  [[nodiscard]] std::vector<Record> take_records() {
    std::vector<Record> records;
    for (Chain& chain : chains_) {
      for (const Index count :
           {chain.accepted, std::max<Index>(chain.step - length_.warmup, 0), chain.state.invalid}) {
        chain.kept.push_back(static_cast<double>(count));
      }
      records.push_back(std::move(chain.kept));
    }
    return records;
  }

 private:
  struct Chain {
    State state;
    Q proposal;
    double log_prior = 0;
    double proposed_log_prior = 0;
    double hastings = 0;
    Index step = 0;
    Index next_draw = 0;
    Index accepted = 0;
    Record kept{};
  };

  /// Whether the chain now waits for the emulator. It gives up its turn after 64 misses.
  bool propose(Chain& chain) {
    State& state = chain.state;
    for (int tries = 0; tries < 64 && chain.step < length_.steps(); ++tries) {
      dynamics_.move_emulator(state);
      chain.hastings = chain.proposal.propose(std::as_const(state.current.point),
                                              state.proposed.point, state.rng);
      require_size("the proposed point", state.proposed.point.size(), state.current.point.size());
      chain.proposed_log_prior =
          valid_or_rejected(prior_.log_density(state.proposed.point), state.invalid);
      if (chain.proposed_log_prior > -infinity) return true;
      end_step(chain, -infinity);
    }
    return false;
  }

  void decide(Chain& chain) {
    State& state = chain.state;
    state.proposed_log_likelihood = valid_or_rejected(state.proposed_log_likelihood, state.invalid);
    const double log_ratio = state.proposed_log_likelihood - state.log_likelihood +
                             chain.proposed_log_prior - chain.log_prior +
                             valid_or_rejected(chain.hastings, state.invalid);
    if (log_ratio > -state.rng.exponential()) {
      swap(state.current, state.proposed);
      state.log_likelihood = state.proposed_log_likelihood;
      chain.log_prior = chain.proposed_log_prior;
      dynamics_.accept(state);
      if (chain.step >= length_.warmup) ++chain.accepted;
    }
    end_step(chain, log_ratio);
  }

  void end_step(Chain& chain, [[maybe_unused]] double log_ratio) {
    const Vector& u = chain.state.current.point;
    if constexpr (AdaptiveProposal<Q>) {
      if (chain.step < length_.warmup) {
        chain.proposal.adapt(u, std::isnan(log_ratio) ? 0 : std::exp(std::min(log_ratio, 0.0)));
      }
    }
    ++steps_taken_;
    if (++chain.step == chain.next_draw) {
      chain.kept.insert(chain.kept.end(), u.data(), u.data() + u.size());
      chain.next_draw += length_.thin;
    }
  }

  Dynamics dynamics_;
  const P& prior_;
  ChainLength length_;
  std::vector<Chain> chains_;
  std::vector<Chain*> waiting_;
  std::vector<State*> states_;
  Index steps_taken_ = 0;
};

}  // namespace emubayes::detail

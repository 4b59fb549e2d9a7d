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
#include "emubayes/core/detail/field.hpp"
#include "emubayes/detail/execution/memory.hpp"
#include "emubayes/core/random.hpp"
#include "emubayes/core/types.hpp"
#include "emubayes/sampler/result.hpp"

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

/// What a chain hands back.
struct ChainRecord {
  Record draws{};  ///< Point after point.
  Index accepted = 0;
  Index moves = 0;  ///< Like `accepted`, after warm-up.
  Index invalid = 0;

  [[nodiscard]] double acceptance_rate() const {
    return static_cast<double>(accepted) / static_cast<double>(std::max<Index>(moves, 1));
  }

  /// In the form that travels between processes.
  Record packed() && {
    for (const Index count : {accepted, moves, invalid})
      draws.push_back(static_cast<double>(count));
    return std::move(draws);
  }

  static ChainRecord unpacked(Record record) {
    if (record.empty()) return {};
    ChainRecord chain;
    for (Index* count : {&chain.invalid, &chain.moves, &chain.accepted}) {
      *count = static_cast<Index>(record.back());
      record.pop_back();
    }
    chain.draws = std::move(record);
    return chain;
  }
};

template <class Extra>
struct ChainState {
  Rng rng;
  Location current{};
  Location proposed{};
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
      : dynamics_(std::move(dynamics)), prior_(prior), length_(length), steps_(length.steps()) {}

  /// `start` is u, followed by whatever else the dynamics starts from.
  void add(const Vector& start, const Q& proposal, const Rng& rng) {
    Chain& chain = chains_.emplace_back(Chain{State{rng}, proposal});
    const auto dimension = static_cast<Index>(prior_.dimension());
    chain.current.point = chain.proposed.point = start.head(dimension);
    chain.log_prior = prior_.log_density(chain.current.point);
    chain.next_draw = length_.warmup + length_.thin;
    chain.kept.reserve(to_size(length_.draws * dimension + 3));
    dynamics_.start(chain, start.tail(start.size() - dimension));
    waiting_.push_back(nullptr);
  }

  /// Takes each chain through one evaluation of the emulator, and through any proposals outside
  /// the support on the way. Returns the number of steps taken, which is 0 at the end.
  Index advance() {
    steps_taken_ = 0;
    std::size_t count = 0;
    for (Chain& chain : chains_) {
      if (propose(chain)) waiting_[count++] = &chain;
    }
    const std::span<State* const> waiting(waiting_.data(), count);
    dynamics_.evaluate(waiting);
    for (State* state : waiting) decide(static_cast<Chain&>(*state));
    return steps_taken_;
  }

  [[nodiscard]] std::vector<ChainRecord> take_records() {
    std::vector<ChainRecord> records;
    records.reserve(chains_.size());
    for (Chain& chain : chains_) {
      records.push_back({std::move(chain.kept), chain.accepted,
                         std::max<Index>(chain.step - length_.warmup, 0), chain.invalid});
    }
    return records;
  }

 private:
  struct Chain : State {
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
  [[gnu::always_inline]] bool propose(Chain& chain) {
    for (int tries = 0; tries < 64 && chain.step < steps_; ++tries) {
      dynamics_.move_emulator(chain);
      chain.hastings = chain.proposal.propose(std::as_const(chain.current.point),
                                              chain.proposed.point, chain.rng);
      require_size("the proposed point", chain.proposed.point.size(), chain.current.point.size());
      chain.proposed_log_prior =
          valid_or_rejected(prior_.log_density(chain.proposed.point), chain.invalid);
      if (chain.proposed_log_prior > -infinity) [[likely]]
        return true;
      end_step(chain, -infinity);
    }
    return false;
  }

  [[gnu::always_inline]] void decide(Chain& chain) {
    chain.proposed_log_likelihood = valid_or_rejected(chain.proposed_log_likelihood, chain.invalid);
    const double log_ratio = chain.proposed_log_likelihood - chain.log_likelihood +
                             chain.proposed_log_prior - chain.log_prior +
                             valid_or_rejected(chain.hastings, chain.invalid);
    if (log_ratio > -chain.rng.exponential()) {
      swap(chain.current, chain.proposed);
      chain.log_likelihood = chain.proposed_log_likelihood;
      chain.log_prior = chain.proposed_log_prior;
      dynamics_.accept(chain);
      if (chain.step >= length_.warmup) ++chain.accepted;
    }
    end_step(chain, log_ratio);
  }

  [[gnu::always_inline]] void end_step(Chain& chain, [[maybe_unused]] double log_ratio) {
    const Vector& u = chain.current.point;
    if constexpr (AdaptiveProposal<Q>) {
      if (chain.step < length_.warmup) {
        chain.proposal.adapt(u, std::isnan(log_ratio) ? 0 : std::exp(std::min(log_ratio, 0.0)));
      }
    }
    ++steps_taken_;
    if (++chain.step == chain.next_draw) [[unlikely]] {
      chain.kept.insert(chain.kept.end(), u.data(), u.data() + u.size());
      chain.next_draw += length_.thin;
    }
  }

  Dynamics dynamics_;
  const P& prior_;
  ChainLength length_;
  Index steps_;
  std::vector<Chain> chains_;
  std::vector<State*> waiting_;
  Index steps_taken_ = 0;
};

}  // namespace emubayes::detail

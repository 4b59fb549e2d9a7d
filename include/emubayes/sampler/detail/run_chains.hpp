#pragma once

#include <algorithm>
#include <functional>
#include <optional>
#include <utility>
#include <vector>

#include "emubayes/core/cluster.hpp"
#include "emubayes/core/concepts.hpp"
#include "emubayes/core/draws.hpp"
#include "emubayes/detail/execution/parallel.hpp"
#include "emubayes/core/types.hpp"
#include "emubayes/sampler/detail/chain.hpp"
#include "emubayes/sampler/options.hpp"
#include "emubayes/sampler/detail/smc_batch.hpp"

namespace emubayes::detail {

struct ChainPlan {
  Execution execution;
  Index chains;
  ChainLength length;
};

template <class Options>
ChainPlan chain_plan(const Options& options, Index dimension, double memory = 0) {
  require_at_least("chains", options.chains, 1);
  const ChainLength length =
      chain_length(options.warmup, options.draws, options.thin, dimension, memory);
  require_room_for_draws(options.chains, options.draws, dimension);
  return {execution_of(options), options.chains, length};
}

inline void require_moving(std::optional<double> rho) {
  require(!rho || (*rho >= 0 && *rho < 1), "rho is ", rho.value_or(0),
          "; it must be at least 0 and below 1");
}

inline SampleResult nothing_yet(Index dimension) {
  return {.draws = Draws(Matrix(0, dimension)), .complete = false};
}

/// Runs until the block ends or the monitor stops.
template <class Block>
std::vector<ChainRecord> run_block(Block& block, Monitor& monitor, bool counts_steps = true) {
  for (Index steps = 1; steps > 0;) {
    steps = 0;
    for (int round = 0; round < 64; ++round) steps += block.advance();
    if (!monitor.advance(counts_steps ? steps : 0)) break;
  }
  return block.take_records();
}

/// Gives each thread a block of chains, and cuts all chains to the length of the shortest.
inline SampleResult run_blocks(
    const ChainPlan& plan, Index dimension,
    const std::function<std::vector<ChainRecord>(Share, Monitor&)>& run) {
  const Execution& execution = plan.execution;
  const Share own = share_of(plan.chains, execution.cluster.rank, execution.cluster.size);
  const Index blocks = thread_count(execution.threads, own.count);
  std::vector<Record> records(to_size(own.count));
  Monitor monitor(execution.progress, "sampling", own.count * plan.length.steps());
  parallel_for(blocks, blocks, monitor, [&](Index block) {
    const Share share = share_of(own.count, block, blocks);
    std::size_t next = to_size(share.first);
    for (ChainRecord& chain : run({own.first + share.first, share.count}, monitor)) {
      records[next++] = std::move(chain).packed();
    }
  });

  std::vector<Record> kept;
  ChainRecord total;
  Index draws = plan.length.draws;
  for (Record& record : gather(execution.cluster, std::move(records))) {
    ChainRecord chain = ChainRecord::unpacked(std::move(record));
    // A stop may leave some chains without a draw.
    if (chain.draws.empty()) continue;
    draws = std::min(draws, std::ssize(chain.draws) / dimension);
    total.accepted += chain.accepted;
    total.moves += chain.moves;
    total.invalid += chain.invalid;
    kept.push_back(std::move(chain.draws));
  }
  if (kept.empty()) return nothing_yet(dimension);

  const Index chains = std::ssize(kept);
  Matrix values(chains * draws, dimension);
  for (Index c = 0; c < chains; ++c) {
    const Record record = std::move(kept[to_size(c)]);
    values.middleRows(c * draws, draws) =
        Eigen::Map<const Matrix>(record.data(), dimension, draws).transpose();
  }
  return {.draws = Draws(std::move(values), chains),
          .acceptance_rate = total.acceptance_rate(),
          .invalid_densities = total.invalid,
          .complete = draws == plan.length.draws && chains == plan.chains};
}

template <class Dynamics, Prior P, Proposal Q>
SampleResult run_chains(const ChainPlan& plan, const Dynamics& dynamics, const P& prior,
                        const Pilot& pilot, Q proposal) {
  const auto dimension = static_cast<Index>(prior.dimension());
  if (pilot.points.size() == 0) return nothing_yet(dimension);
  if constexpr (AdaptiveProposal<Q>) {
    proposal.start(Matrix(pilot.points.topRows(dimension).transpose()), plan.length.warmup);
  }
  SampleResult result = run_blocks(plan, dimension, [&](Share share, Monitor& monitor) {
    ChainBlock<Dynamics, P, Q> block(dynamics, prior, plan.length);
    for (Index c = share.first; c < share.first + share.count; ++c) {
      block.add(pilot.points.col(c % pilot.points.cols()), proposal,
                stream(plan.execution.seed, Purpose::chain, c));
    }
    return run_block(block, monitor);
  });
  result.invalid_densities += pilot.invalid;
  return result;
}

/// What every public sampler does around its own work.
template <class AnyProblem, class Work>
auto run_sampler(const AnyProblem& problem, const Cluster& cluster, const Work& work) {
  return together(cluster, [&] {
    auto result = work(Access::model(problem));
    finish(result, problem.names(), problem.warnings());
    return result;
  });
}

}  // namespace emubayes::detail

#pragma once

#include <optional>
#include <type_traits>
#include <utility>
#include <vector>

#include "emubayes/core/concepts.hpp"
#include "emubayes/core/problem.hpp"
#include "emubayes/sampler/metropolis.hpp"
#include "emubayes/sampler/options.hpp"
#include "emubayes/sampler/detail/smc_batch.hpp"

// Metropolis within Monte Carlo, the paper's Algorithm 1: draw a trajectory, sample its posterior,
// and pool the draws.
namespace emubayes {
namespace detail {

template <class Options>
Index trajectory_count(const Options& options, Index dimension) {
  const Index count = options.trajectories.value_or(dimension <= 3   ? 1000
                                                    : dimension <= 8 ? 500
                                                                     : 240);
  require_at_least("trajectories", count, 1);
  require_at_least("draws_per_trajectory", options.draws_per_trajectory, 1);
  require_room_for_draws(count, options.draws_per_trajectory, dimension);
  return count;
}

/// Deals the trajectories into up to four chains, each trajectory's draws in consecutive rows.
/// R-hat, ESS and MCSE then see their dependence as autocorrelation.
inline SampleResult pool(const std::vector<InnerRun>& runs, Index planned, Index dimension) {
  if (runs.empty()) return nothing_yet(dimension);
  const Index count = std::ssize(runs);
  const Index each = runs.front().points.cols();
  Matrix values(count * each, dimension);
  for (Index i = 0; i < count; ++i)
    values.middleRows(i * each, each) = runs[to_size(i)].points.transpose();
  Index chains = 4;
  while (count % chains != 0) --chains;
  Warnings warnings;
  if (count < 16) {
    warnings.push_back(text(
        "There are only ", count,
        " trajectories, too few for R-hat, ESS and MCSE to show the emulator's error. Use more."));
  }
  return {.draws = Draws(std::move(values), chains),
          .warnings = std::move(warnings),
          .acceptance_rate = collect(runs, &InnerRun::acceptance_rate).mean(),
          .invalid_densities = static_cast<Index>(collect(runs, &InnerRun::invalid).sum()),
          .complete = count == planned};
}

/// One chain on one trajectory, from the best of 64 draws from the prior.
template <Prior P, Proposal Q>
std::optional<InnerRun> inner_metropolis(const P& prior, BatchLikelihood likelihood,
                                         const ChainLength& length, const Q& given, Rng rng,
                                         Monitor& monitor) {
  SmcRun first;
  first_particles(any_prior(prior), likelihood, 64, rng, first);
  Index best = 0;
  first.particles.log_likelihood.maxCoeff(&best);
  std::conditional_t<AdaptiveProposal<Q>, Q, const Q&> proposal = given;
  if constexpr (AdaptiveProposal<Q>)
    proposal.start(Matrix(first.particles.points.transpose()), length.warmup);
  ChainBlock<FixedDynamics, P, Q> block(FixedDynamics(std::move(likelihood)), prior, length);
  block.add(first.particles.points.col(best), proposal, rng);
  const ChainRecord chain = run_block(block, monitor, false).front();
  const Index dimension = first.particles.points.rows();
  if (std::ssize(chain.draws) < length.draws * dimension) return std::nullopt;
  return InnerRun{.points = Eigen::Map<const Matrix>(chain.draws.data(), dimension, length.draws),
                  .invalid = static_cast<double>(chain.invalid + first.invalid),
                  .acceptance_rate = chain.acceptance_rate(),
                  .collapsed = chain.accepted == 0 && chain.moves >= 20 ? 1.0 : 0.0};
}

}  // namespace detail

/// The expected posterior with one Metropolis-Hastings chain per trajectory, as in the paper. One
/// chain gives separate modes the wrong weights; sample_ep does not.
template <Prior P, Emulator E, Likelihood L, Proposal Q = AdaptiveMetropolis>
  requires TrajectoryEmulator<detail::LatentOf<E>>
SampleResult sample_mwmc(const Problem<P, E, L>& problem, const MwmcOptions& options = {},
                         const Q& proposal = {}) {
  return detail::run_sampler(problem, options.cluster, [&](const auto& model) {
    const Index dimension = model.dimension();
    const Index count = detail::trajectory_count(options, dimension);
    const auto length =
        detail::chain_length(options.warmup, options.draws_per_trajectory, options.thin, dimension);
    const detail::LikelihoodSource source = detail::trajectory_source(model, options.seed);
    const auto runs =
        detail::run_inner(detail::execution_of(options), "sampling", count, dimension,
                          [&](Index i, detail::Monitor& monitor) {
                            return detail::inner_metropolis(
                                *model.prior, source(i), length, proposal,
                                detail::stream(options.seed, detail::Purpose::inner, i), monitor);
                          });
    SampleResult result = detail::pool(runs, count, dimension);
    const double stuck = detail::collect(runs, &detail::InnerRun::collapsed).sum();
    if (stuck > 0.05 * static_cast<double>(count)) {
      result.warnings.push_back(detail::text(
          "The inner sampler is unhealthy: the chains of ", stuck, " of ", count,
          " trajectories never moved after warm-up. Use smaller steps, or sample_ep."));
    }
    return result;
  });
}

}  // namespace emubayes

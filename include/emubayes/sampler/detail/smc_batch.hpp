#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string_view>
#include <vector>

#include "emubayes/core/cluster.hpp"
#include "emubayes/core/detail/streams.hpp"
#include "emubayes/core/progress.hpp"
#include "emubayes/core/random.hpp"
#include "emubayes/core/types.hpp"
#include "emubayes/detail/execution/monitor.hpp"
#include "emubayes/detail/require.hpp"
#include "emubayes/sampler/detail/any_prior.hpp"
#include "emubayes/sampler/detail/smc.hpp"
#include "emubayes/sampler/detail/targets.hpp"
#include "emubayes/sampler/options.hpp"

// Many independent inner runs, spread over threads and processes.
namespace emubayes::detail {

/// The options that say where and how work runs.
struct Execution {
  std::uint64_t seed;
  Index threads;
  ProgressCallback progress;
  Cluster cluster;
};

template <class Options>
Execution execution_of(const Options& options) {
  require_at_least("threads", options.threads, 0);
  return {options.seed, options.cluster.allows_threads ? options.threads : 1, options.progress,
          options.cluster};
}

/// What is kept of one run: a few of its points, and how it went.
struct InnerRun {
  Matrix points;  ///< In columns.
  double log_evidence = 0;
  double temperatures = 0;
  double invalid = 0;
  double acceptance_rate = 0;
  double collapsed = 0;
  Index job = 0;  ///< Its number in the batch.
};

using InnerJob = std::function<std::optional<InnerRun>(Index, Monitor&)>;

/// job(0), ..., job(count - 1), in order. There are fewer if the work was stopped.
std::vector<InnerRun> run_inner(const Execution& execution, std::string_view stage, Index count,
                                Index dimension, const InnerJob& job);

/// The likelihood of run i.
using LikelihoodSource = std::function<BatchLikelihood(Index)>;

struct SmcBatch {
  std::string_view stage;
  Purpose purpose;
  Index count;
  Index keep;  ///< Particles from each run.
  SmcSettings settings;
  Index first_stream = 0;
};

std::vector<InnerRun> run_smc_batch(const Execution& execution, const SmcBatch& batch,
                                    const AnyPrior& prior, const LikelihoodSource& source);

/// Trajectory i is the same whenever it is drawn again.
template <class M>
LikelihoodSource trajectory_source(const M& model, std::uint64_t seed) {
  return [&model, seed](Index i) {
    Rng rng = stream(seed, Purpose::trajectory, i);
    return trajectory_likelihood(model, model.emulator->draw_trajectory(rng));
  };
}

/// One number of each run.
Vector collect(const std::vector<InnerRun>& runs, double InnerRun::* field);

/// Rough draws from the posterior, which give chains their starts and their first proposal.
struct Pilot {
  Matrix points;  ///< In columns, taking the runs in turn. Empty if the work was stopped.
  Index invalid = 0;
};

/// The runs are independent, so chains that start from them can disagree, and R-hat can tell.
Pilot run_pilot(const Execution& execution, const SmcOptions& options, Index count,
                const AnyPrior& prior, const LikelihoodSource& source);

Pilot run_pilot(const Execution& execution, const SmcOptions& options, const AnyPrior& prior,
                const BatchLikelihood& likelihood);

}  // namespace emubayes::detail

#ifndef EMUBAYES_SEPARATE_COMPILATION
#include "emubayes/sampler/detail/smc_batch.ipp"
#endif

#pragma once

#include <algorithm>
#include <optional>
#include <string_view>
#include <utility>
#include <vector>

#include "emubayes/core/detail/streams.hpp"
#include "emubayes/core/random.hpp"
#include "emubayes/core/types.hpp"
#include "emubayes/detail/execution/exchange.hpp"
#include "emubayes/detail/execution/monitor.hpp"
#include "emubayes/detail/execution/parallel.hpp"
#include "emubayes/detail/numerics/arrays.hpp"
#include "emubayes/sampler/detail/any_prior.hpp"
#include "emubayes/sampler/detail/smc.hpp"
#include "emubayes/sampler/detail/smc_batch.hpp"
#include "emubayes/sampler/detail/targets.hpp"
#include "emubayes/sampler/options.hpp"

namespace emubayes::detail {

EMUBAYES_INLINE std::vector<InnerRun> run_inner(const Execution& execution, std::string_view stage,
                                                Index count, Index dimension, const InnerJob& job) {
  constexpr Index header = 5;
  const Share share = share_of(count, execution.cluster.rank, execution.cluster.size);
  std::vector<Record> records(to_size(share.count));
  Monitor monitor(execution.progress, stage, share.count);
  parallel_for(share.count, execution.threads, monitor, [&](Index i) {
    const std::optional<InnerRun> run = job(share.first + i, monitor);
    if (!run) return;
    Record& record = records[to_size(i)];
    record = {run->log_evidence, run->temperatures, run->invalid, run->acceptance_rate,
              run->collapsed};
    record.insert(record.end(), run->points.data(), run->points.data() + run->points.size());
    monitor.advance(1);
  });
  std::vector<InnerRun> runs;
  Index next = 0;
  for (Record& stored : gather(execution.cluster, std::move(records))) {
    const Record record = std::move(stored);
    const Index number = next++;
    if (record.empty()) continue;
    runs.push_back({copy_of(view(record.data() + header, dimension,
                                 (std::ssize(record) - header) / dimension, dimension)),
                    record[0], record[1], record[2], record[3], record[4], number});
  }
  return runs;
}

EMUBAYES_INLINE std::vector<InnerRun> run_smc_batch(const Execution& execution,
                                                    const SmcBatch& batch, const AnyPrior& prior,
                                                    const LikelihoodSource& source) {
  return run_inner(execution, batch.stage, batch.count, prior.dimension,
                   [&](Index i, Monitor& monitor) -> std::optional<InnerRun> {
                     Rng rng = stream(execution.seed, batch.purpose, batch.first_stream + i);
                     const std::optional<SmcRun> run =
                         run_smc(prior, source(i), batch.settings, rng, monitor);
                     if (!run) return std::nullopt;
                     InnerRun kept{Matrix(prior.dimension, batch.keep),
                                   run->log_evidence,
                                   static_cast<double>(run->temperatures),
                                   static_cast<double>(run->invalid),
                                   run->acceptance_rate,
                                   run->collapsed ? 1.0 : 0.0};
                     const std::vector<Index> order = permutation(batch.settings.particles, rng);
                     for (Index k = 0; k < batch.keep; ++k)
                       set_column(kept.points, k, column(run->particles.points, order[to_size(k)]));
                     return kept;
                   });
}

EMUBAYES_INLINE Vector collect(const std::vector<InnerRun>& runs, double InnerRun::* field) {
  Vector values(std::ssize(runs));
  for (Index i = 0; i < values.size(); ++i) values[i] = runs[to_size(i)].*field;
  return values;
}

EMUBAYES_INLINE Pilot run_pilot(const Execution& execution, const SmcOptions& options, Index count,
                                const AnyPrior& prior, const LikelihoodSource& source) {
  const SmcSettings settings = smc_settings(options, prior.dimension);
  const Index keep =
      std::min(settings.particles, std::max<Index>(512, 8 * prior.dimension) / count);
  const auto runs = run_smc_batch(
      execution, {"finding starts", Purpose::pilot, count, keep, settings}, prior, source);
  if (std::ssize(runs) < count) return {};
  Pilot pilot{Matrix(prior.dimension, count * keep),
              static_cast<Index>(sum_of(collect(runs, &InnerRun::invalid)))};
  for (Index i = 0; i < pilot.points.cols(); ++i)
    set_column(pilot.points, i, column(runs[to_size(i % count)].points, i / count));
  return pilot;
}

EMUBAYES_INLINE Pilot run_pilot(const Execution& execution, const SmcOptions& options,
                                const AnyPrior& prior, const BatchLikelihood& likelihood) {
  return run_pilot(execution, options, 4, prior, [&](Index) { return likelihood; });
}

}  // namespace emubayes::detail

#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <string_view>
#include <utility>
#include <vector>

#include "emubayes/core/detail/streams.hpp"
#include "emubayes/core/types.hpp"
#include "emubayes/core/warning.hpp"
#include "emubayes/detail/numerics/special.hpp"
#include "emubayes/detail/require.hpp"
#include "emubayes/detail/text.hpp"
#include "emubayes/diagnostics/detail/gap_estimate.hpp"
#include "emubayes/diagnostics/gap.hpp"
#include "emubayes/sampler/detail/any_prior.hpp"
#include "emubayes/sampler/detail/expected_posterior.hpp"
#include "emubayes/sampler/detail/pooling.hpp"
#include "emubayes/sampler/detail/smc.hpp"
#include "emubayes/sampler/detail/smc_batch.hpp"
#include "emubayes/sampler/detail/targets.hpp"
#include "emubayes/sampler/ep_result.hpp"
#include "emubayes/sampler/options.hpp"

namespace emubayes::detail {

EMUBAYES_INLINE ExpectedPosterior::ExpectedPosterior(const EpOptions& options, AnyPrior prior,
                                                     LikelihoodSource trajectories,
                                                     BatchLikelihood closed_form,
                                                     const Costs& costs)
    : options_(options),
      execution_(execution_of(options)),
      prior_(std::move(prior)),
      trajectories_(std::move(trajectories)),
      closed_form_(std::move(closed_form)),
      trajectory_cost_(costs.trajectory),
      closed_form_cost_(closed_form_ ? costs.closed_form : 0),
      count_(trajectory_count(options, prior_.dimension)),
      settings_(smc_settings(options.smc, prior_.dimension)) {
  if (!options.smc.particles)
    settings_.particles = std::max(settings_.particles, options.draws_per_trajectory);
  require(options.draws_per_trajectory <= settings_.particles, "draws_per_trajectory is ",
          options.draws_per_trajectory, "; it must be at most smc.particles, ",
          settings_.particles);
}

EMUBAYES_INLINE EpResult ExpectedPosterior::run() {
  if (!options_.smc.particles && count_ >= 200) choose_particles();
  const auto runs = batch("sampling", count_, options_.draws_per_trajectory, trajectories_);
  EpResult result{pool_draws(runs, count_, prior_.dimension),
                  collect(runs, &InnerRun::log_evidence)};
  if (runs.empty()) return result;
  const Estimate noise =
      measure_noise("checking the inner sampler", result.log_evidences, count_ < 400 ? 16 : 32);
  result.health = {settings_.particles, collect(runs, &InnerRun::temperatures).mean(),
                   collect(runs, &InnerRun::collapsed).mean(), noise.value};
  judge(result);
  if (options_.gap) result.gap = measure_gap(result.log_evidences, noise);
  return result;
}

EMUBAYES_INLINE std::vector<InnerRun> ExpectedPosterior::batch(std::string_view stage, Index count,
                                                               Index keep,
                                                               const LikelihoodSource& source) {
  if (stopped_) return {};
  auto runs = run_smc_batch(
      execution_, {stage, Purpose::inner, count, keep, settings_, next_stream_}, prior_, source);
  next_stream_ += count;
  stopped_ = std::ssize(runs) < count;
  return runs;
}

EMUBAYES_INLINE Vector ExpectedPosterior::log_evidences(std::string_view stage, Index count,
                                                        const LikelihoodSource& source) {
  return collect(batch(stage, count, 0, source), &InnerRun::log_evidence);
}

EMUBAYES_INLINE Estimate ExpectedPosterior::measure_noise(std::string_view stage,
                                                          const Vector& first, Index repeats) {
  repeats = std::min(repeats, first.size());
  const Vector again = log_evidences(stage, repeats, trajectories_);
  if (stopped_) return {not_a_number, not_a_number};
  const double sd = std::sqrt(0.5 * (again - first.head(repeats)).cwiseAbs2().mean());
  return {sd, sd / std::sqrt(2 * static_cast<double>(repeats))};
}

EMUBAYES_INLINE void ExpectedPosterior::choose_particles() {
  constexpr double budget = 6e11;
  for (int doubling = 0; doubling < 3; ++doubling) {
    const auto runs = batch("tuning", 16, 0, trajectories_);
    if (stopped_) return;
    const double evaluations = collect(runs, &InnerRun::temperatures).mean() *
                               static_cast<double>(count_ * settings_.particles) *
                               static_cast<double>(settings_.moves);
    if (2 * evaluations * trajectory_cost_ > budget) return;
    if (!(measure_noise("tuning", collect(runs, &InnerRun::log_evidence), 16).value > 0.22)) return;
    settings_.particles *= 2;
  }
}

EMUBAYES_INLINE void ExpectedPosterior::judge(EpResult& result) {
  InnerHealth& health = result.health;
  health.healthy = health.collapsed <= 0.05 && health.log_evidence_noise <= 0.5;
  if (health.healthy) return;
  if (std::isnan(health.log_evidence_noise)) {
    result.warnings.push_back(
        warning("incomplete", "", {"The run was stopped before the inner sampler was checked."}));
    return;
  }
  result.warnings.push_back(warning(
      "inner-sampler", "",
      {"The inner sampler is unhealthy: two runs on one trajectory differ in log Z by a "
       "noise sd of ",
       rounded(health.log_evidence_noise), ", and ", std::round(100 * health.collapsed),
       "% of the runs ended with mostly copied particles. Modes may have the wrong weights. "
       "Run again "
       "with more than ",
       health.particles, " particles, and compare."}));
}

EMUBAYES_INLINE std::optional<GapReport> ExpectedPosterior::report(const Vector& evidences,
                                                                   Estimate noise,
                                                                   Index closed_form_runs) {
  std::optional<Estimate> mean;
  if (closed_form_) {
    const Vector values =
        log_evidences("measuring the gap", closed_form_runs, [&](Index) { return closed_form_; });
    if (stopped_) return std::nullopt;
    // A few runs may agree by chance, so their error is taken to be at least a trajectory's.
    const double variance = std::max(sample_variance(values), square(noise.value));
    mean = {log_mean_exp(values), std::sqrt(variance / static_cast<double>(values.size()))};
  }
  if (stopped_) return std::nullopt;
  return gap_report(evidences, mean, noise);
}

EMUBAYES_INLINE std::optional<GapReport> ExpectedPosterior::measure_gap(const Vector& evidences,
                                                                        Estimate noise) {
  const auto budget = static_cast<double>(count_);
  const auto closed_form_runs = [&](double effort) {
    return static_cast<Index>(
        std::clamp(0.1 * effort / std::max(closed_form_cost_, 1.0), 4.0, 128.0));
  };
  auto gap = report(evidences, noise, closed_form_runs(budget));
  if (!gap || gap->verdict != GapVerdict::inconclusive) return gap;
  const double factor =
      std::min(square(noise.value / 0.06), 2 * budget / (24 + 4 * closed_form_cost_));
  if (factor < 2 || noise.value > 0.12 * std::sqrt(factor) || count_ < 16) return gap;
  settings_.particles *= static_cast<Index>(factor);
  const Index count = std::clamp(static_cast<Index>(budget / factor), Index{16}, count_);
  const Vector refined = log_evidences("measuring the gap", count, trajectories_);
  auto better = report(refined, measure_noise("measuring the gap", refined, 8),
                       closed_form_runs(2 * budget / factor));
  return better && better->verdict != GapVerdict::inconclusive ? better : gap;
}

}  // namespace emubayes::detail

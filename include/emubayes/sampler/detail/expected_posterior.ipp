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
#include "emubayes/detail/numerics/arrays.hpp"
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

// Tuning costs up to 96 runs, so it is worth it only from this many trajectories. It aims at a
// noise in log Z at which the weights of modes are off by a few percent, within about a minute of
// one core.
inline constexpr Index fewest_trajectories_to_tune = 200;
inline constexpr Index tuning_trajectories = 16;
inline constexpr int most_doublings = 3;
inline constexpr double wanted_noise = 0.22;
inline constexpr double tuning_budget = 6e11;

// At a noise of 0.6, a narrow mode of weight 0.7 got 0.59.
inline constexpr double most_healthy_noise = 0.5;
inline constexpr double most_collapsed_share = 0.05;

// Noise of the first size leaves the gap's bound at a quarter of what is tolerable, and of the
// second at a half. A second look takes at least this many trajectories, and repeats half as many.
inline constexpr double settling_noise = 0.06;
inline constexpr double useful_noise = 0.12;
inline constexpr Index fewest_gap_trajectories = 16;

// The closed form gets a tenth of the main run's effort, in 4 to 128 runs.
inline constexpr double closed_form_share = 0.1;
inline constexpr double fewest_closed_form_runs = 4;
inline constexpr double most_closed_form_runs = 128;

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
  // At many settings the closed form can cost more than all the trajectories.
  if (costs.closed_form_may_be_left && fewest_closed_form_runs * closed_form_cost_ >
                                           std::max(0.5 * static_cast<double>(count_), 100.0)) {
    closed_form_ = nullptr;
    closed_form_cost_ = 0;
  }
  if (!options.smc.particles)
    settings_.particles = std::max(settings_.particles, options.draws_per_trajectory);
  require(options.draws_per_trajectory <= settings_.particles, "draws_per_trajectory is ",
          options.draws_per_trajectory, "; it must be at most smc.particles, ",
          settings_.particles);
}

EMUBAYES_INLINE EpResult ExpectedPosterior::run() {
  if (!options_.smc.particles && count_ >= fewest_trajectories_to_tune) choose_particles();
  const auto runs = batch("sampling", count_, options_.draws_per_trajectory, trajectories_);
  EpResult result{pool_draws(runs, count_, prior_.dimension),
                  collect(runs, &InnerRun::log_evidence)};
  if (runs.empty()) return result;
  const Estimate noise =
      measure_noise("checking the inner sampler", result.log_evidences, count_ < 400 ? 16 : 32);
  result.health = {settings_.particles, mean_of(collect(runs, &InnerRun::temperatures)),
                   mean_of(collect(runs, &InnerRun::collapsed)), noise.value};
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
  const double sd =
      std::sqrt(0.5 * mean_of(each(plus(again, resized(first, repeats), -1), square)));
  return {sd, sd / std::sqrt(2 * static_cast<double>(repeats))};
}

EMUBAYES_INLINE void ExpectedPosterior::choose_particles() {
  for (int doubling = 0; doubling < most_doublings; ++doubling) {
    const auto runs = batch("tuning", tuning_trajectories, 0, trajectories_);
    if (stopped_) return;
    const double evaluations = mean_of(collect(runs, &InnerRun::temperatures)) *
                               static_cast<double>(count_ * settings_.particles) *
                               static_cast<double>(settings_.moves);
    if (2 * evaluations * trajectory_cost_ > tuning_budget) return;
    if (!(measure_noise("tuning", collect(runs, &InnerRun::log_evidence), tuning_trajectories)
              .value > wanted_noise))
      return;
    settings_.particles *= 2;
  }
}

EMUBAYES_INLINE void ExpectedPosterior::judge(EpResult& result) {
  InnerHealth& health = result.health;
  health.healthy =
      health.collapsed <= most_collapsed_share && health.log_evidence_noise <= most_healthy_noise;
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
        std::clamp(closed_form_share * effort / std::max(closed_form_cost_, 1.0),
                   fewest_closed_form_runs, most_closed_form_runs));
  };
  auto gap = report(evidences, noise, closed_form_runs(budget));
  if (!gap || gap->verdict != GapVerdict::inconclusive) return gap;
  const double factor = std::min(
      square(noise.value / settling_noise),
      2 * budget / (1.5 * fewest_gap_trajectories + fewest_closed_form_runs * closed_form_cost_));
  if (factor < 2 || noise.value > useful_noise * std::sqrt(factor) ||
      count_ < fewest_gap_trajectories)
    return gap;
  settings_.particles *= static_cast<Index>(factor);
  const Index count =
      std::clamp(static_cast<Index>(budget / factor), fewest_gap_trajectories, count_);
  const Vector refined = log_evidences("measuring the gap", count, trajectories_);
  auto better =
      report(refined, measure_noise("measuring the gap", refined, fewest_gap_trajectories / 2),
             closed_form_runs(2 * budget / factor));
  return better && better->verdict != GapVerdict::inconclusive ? better : gap;
}

}  // namespace emubayes::detail

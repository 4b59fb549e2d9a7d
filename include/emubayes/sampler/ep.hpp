#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <string_view>
#include <utility>
#include <vector>

#include "emubayes/core/concepts.hpp"
#include "emubayes/core/problem.hpp"
#include "emubayes/diagnostics/gap.hpp"
#include "emubayes/sampler/mwmc.hpp"
#include "emubayes/sampler/options.hpp"
#include "emubayes/sampler/detail/smc_batch.hpp"

namespace emubayes {

/// How the inner sampler fared. R-hat cannot show this.
struct InnerHealth {
  Index particles = 0;
  double temperatures = 0;  ///< The mean per trajectory.
  double collapsed = 0;     ///< The share of trajectories whose particles ended mostly as copies.
  /// The sd of log Z(f) between runs on one trajectory. Above 0.5, modes may be misweighted.
  double log_evidence_noise = 0;
  bool healthy = false;  ///< False too if it could not be checked.
};

struct EpResult : SampleResult {
  Vector log_evidences{};  ///< log Z(f) for each trajectory.
  InnerHealth health{};
  std::optional<GapReport> gap{};  ///< None if it was not asked for, or was stopped.
};

namespace detail {

/// Rough costs, which keep the work that sample_ep chooses for itself in proportion.
struct Costs {
  double trajectory = 2000;  ///< Of one evaluation, in multiply-adds.
  double closed_form = 1;    ///< Of log E[L], as a multiple of that.
};

template <Emulator E>
Costs costs_of(const E& emulator) {
  Costs costs;
  if constexpr (EnsembleEmulator<E>) {
    costs.closed_form = static_cast<double>(emulator.member_count());
  } else if constexpr (requires { emulator.trajectory_cost(); }) {
    costs.trajectory += emulator.trajectory_cost();
    costs.closed_form += emulator.moments_cost() / emulator.trajectory_cost();
  }
  return costs;
}

/// MwMC with SMC inside, and the further runs that its tuning, health and gap reports need.
class ExpectedPosterior {
 public:
  /// `closed_form` may be empty.
  ExpectedPosterior(const EpOptions& options, AnyPrior prior, LikelihoodSource trajectories,
                    BatchLikelihood closed_form, const Costs& costs)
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

  EpResult run() {
    if (!options_.smc.particles && count_ >= 200) choose_particles();
    const auto runs = batch("sampling", count_, options_.draws_per_trajectory, trajectories_);
    EpResult result{pool(runs, count_, prior_.dimension), collect(runs, &InnerRun::log_evidence)};
    if (runs.empty()) return result;
    const Estimate noise =
        measure_noise("checking the inner sampler", result.log_evidences, count_ < 400 ? 16 : 32);
    result.health = {settings_.particles, collect(runs, &InnerRun::temperatures).mean(),
                     collect(runs, &InnerRun::collapsed).mean(), noise.value};
    judge(result);
    if (options_.gap) result.gap = measure_gap(result.log_evidences, noise);
    return result;
  }

 private:
  /// Each batch has streams of its own. After a stop, none runs.
  std::vector<InnerRun> batch(std::string_view stage, Index count, Index keep,
                              const LikelihoodSource& source) {
    if (stopped_) return {};
    auto runs = run_smc_batch(
        execution_, {stage, Purpose::inner, count, keep, settings_, next_stream_}, prior_, source);
    next_stream_ += count;
    stopped_ = std::ssize(runs) < count;
    return runs;
  }

  Vector log_evidences(std::string_view stage, Index count, const LikelihoodSource& source) {
    return collect(batch(stage, count, 0, source), &InnerRun::log_evidence);
  }

  /// Runs the first few trajectories again.
  Estimate measure_noise(std::string_view stage, const Vector& first, Index repeats) {
    repeats = std::min(repeats, first.size());
    const Vector again = log_evidences(stage, repeats, trajectories_);
    if (stopped_) return {not_a_number, not_a_number};
    const double sd = std::sqrt(0.5 * (again - first.head(repeats)).cwiseAbs2().mean());
    return {sd, sd / std::sqrt(2 * static_cast<double>(repeats))};
  }

  /// Noise in log Z goes with bias in the weights of modes. So the particles double, up to three
  /// times, while that noise is large and the main run would stay within about a minute of one
  /// core. The health check measures the noise afresh, since the last value here was chosen for
  /// being low.
  void choose_particles() {
    constexpr double budget = 6e11;
    for (int doubling = 0; doubling < 3; ++doubling) {
      const auto runs = batch("tuning", 16, 0, trajectories_);
      if (stopped_) return;
      const double evaluations = collect(runs, &InnerRun::temperatures).mean() *
                                 static_cast<double>(count_ * settings_.particles) *
                                 static_cast<double>(settings_.moves);
      if (2 * evaluations * trajectory_cost_ > budget) return;
      if (!(measure_noise("tuning", collect(runs, &InnerRun::log_evidence), 16).value > 0.22))
        return;
      settings_.particles *= 2;
    }
  }

  static void judge(EpResult& result) {
    InnerHealth& health = result.health;
    health.healthy = health.collapsed <= 0.05 && health.log_evidence_noise <= 0.5;
    if (health.healthy) return;
    if (std::isnan(health.log_evidence_noise)) {
      result.warnings.emplace_back("The run was stopped before the inner sampler was checked.");
      return;
    }
    result.warnings.push_back(
        text("The inner sampler is unhealthy: two runs on one trajectory differ in log Z by a "
             "noise sd of ",
             rounded(health.log_evidence_noise), ", and ", std::round(100 * health.collapsed),
             "% of the runs ended with mostly copied particles. Modes may have the wrong weights. "
             "Run again "
             "with more than ",
             health.particles, " particles, and compare."));
  }

  std::optional<GapReport> report(const Vector& evidences, Estimate noise, Index closed_form_runs) {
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

  /// If noise leaves the verdict open, a few trajectories run again with many more particles,
  /// provided that can settle it within twice the cost of the main run.
  std::optional<GapReport> measure_gap(const Vector& evidences, Estimate noise) {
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

  const EpOptions& options_;
  Execution execution_;
  AnyPrior prior_;
  LikelihoodSource trajectories_;
  BatchLikelihood closed_form_;
  double trajectory_cost_, closed_form_cost_;
  Index count_;
  SmcSettings settings_;
  Index next_stream_ = 0;
  bool stopped_ = false;
};

}  // namespace detail

/// The expected posterior: MwMC with adaptive tempered SMC on each trajectory.
template <Prior P, Emulator E, Likelihood L>
  requires TrajectoryEmulator<detail::LatentOf<E>>
EpResult sample_ep(const Problem<P, E, L>& problem, const EpOptions& options = {}) {
  return detail::run_sampler(problem, options.cluster, [&](const auto& model) {
    return detail::ExpectedPosterior(options, detail::any_prior(*model.prior),
                                     detail::trajectory_source(model, options.seed),
                                     detail::expected_likelihood(model),
                                     detail::costs_of(*model.emulator))
        .run();
  });
}

}  // namespace emubayes

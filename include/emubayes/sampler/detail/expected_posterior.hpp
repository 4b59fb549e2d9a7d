#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include "emubayes/core/concepts.hpp"
#include "emubayes/core/detail/joint_law.hpp"
#include "emubayes/core/detail/latent.hpp"
#include "emubayes/core/offers.hpp"
#include "emubayes/core/types.hpp"
#include "emubayes/diagnostics/detail/gap_estimate.hpp"
#include "emubayes/diagnostics/gap.hpp"
#include "emubayes/sampler/detail/any_prior.hpp"
#include "emubayes/sampler/detail/smc.hpp"
#include "emubayes/sampler/detail/smc_batch.hpp"
#include "emubayes/sampler/detail/targets.hpp"
#include "emubayes/sampler/ep_result.hpp"
#include "emubayes/sampler/options.hpp"

namespace emubayes::detail {

/// Rough costs, which keep the work that sample_ep chooses for itself in proportion.
struct Costs {
  double trajectory = 2000;  ///< Of one evaluation, in multiply-adds.
  double closed_form = 1;    ///< Of log E[L], as a multiple of that.
  bool closed_form_may_be_left = false;
};

template <class M>
Costs costs_of(const M& model) {
  using E = typename M::EmulatorType;
  [[maybe_unused]] const E& emulator = *model.emulator;
  Costs costs;
  if constexpr (EnsembleEmulator<E>) {
    costs.closed_form = static_cast<double>(emulator.member_count());
  } else if constexpr (EmulatorWithCosts<E>) {
    costs.trajectory += emulator.trajectory_cost();
    costs.closed_form += emulator.moments_cost() / emulator.trajectory_cost();
  }
  if constexpr (KnowsCost<typename M::LikelihoodType>) costs.trajectory += model.likelihood.cost();
  if constexpr (CorrelatedEmulator<E>) costs.closed_form_may_be_left = emulator.block_size() > 1;
  return costs;
}

/// MwMC with SMC inside, and the further runs that its tuning, health and gap reports need.
class ExpectedPosterior {
 public:
  /// `closed_form` may be empty.
  ExpectedPosterior(const EpOptions& options, AnyPrior prior, LikelihoodSource trajectories,
                    BatchLikelihood closed_form, const Costs& costs);

  EpResult run();

 private:
  /// Each batch has streams of its own. After a stop, none runs.
  std::vector<InnerRun> batch(std::string_view stage, Index count, Index keep,
                              const LikelihoodSource& source);

  Vector log_evidences(std::string_view stage, Index count, const LikelihoodSource& source);

  /// Runs the first few trajectories again.
  Estimate measure_noise(std::string_view stage, const Vector& first, Index repeats);

  /// Noise in log Z goes with bias in the weights of modes. So the particles double, up to three
  /// times, while that noise is large and the main run would stay within about a minute of one
  /// core. The health check measures the noise afresh, since the last value here was chosen for
  /// being low.
  void choose_particles();

  static void judge(EpResult& result);

  std::optional<GapReport> report(const Vector& evidences, Estimate noise, Index closed_form_runs);

  /// If noise leaves the verdict open, a few trajectories run again with many more particles,
  /// provided that can settle it within twice the cost of the main run.
  std::optional<GapReport> measure_gap(const Vector& evidences, Estimate noise);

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

}  // namespace emubayes::detail

#ifndef EMUBAYES_SEPARATE_COMPILATION
#include "emubayes/sampler/detail/expected_posterior.ipp"
#endif

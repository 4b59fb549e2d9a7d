#pragma once

#include <vector>

#include "emubayes/core/types.hpp"
#include "emubayes/emulator/detail/candidate.hpp"
#include "emubayes/emulator/detail/held_out.hpp"
#include "emubayes/emulator/options.hpp"
#include "emubayes/gp/detail/definition.hpp"
#include "emubayes/gp/hyperparameters.hpp"

namespace emubayes::detail {

/// A candidate, fitted and tested.
struct Trial {
  Fitted fitted{};
  HeldOut held{};
};

/// The number of distinct values of the inputs that are not controls.
Index point_count(const Matrix& inputs, Index controls);

/// Fewer points than this leave nothing to hold out.
inline constexpr Index fewest_points_to_test = 5;

/// A small design loses too much to a large fold, and a large one cannot afford many.
Index fold_count(const Matrix& inputs);

/// Scales the variances to what the held-out runs showed.
void grow_variances(std::vector<Hyperparameters>& latents, const Trial& trial);

/// The trial's emulator, with the errors that the held-out runs showed.
Recipe calibrated(const Trial& trial);

/// Tries one change at a time, and keeps it if the held-out runs are clearly better predicted.
class Choice {
 public:
  Choice(const FitContext& context, const RunTable& runs);

  /// The runs may be a subset of those whose outputs set the scales.
  Trial run(const Matrix& all_outputs);

  /// Only the first steps, which are enough to tell whether a run is wild.
  Trial run_briefly(const Matrix& all_outputs);

 private:
  /// The gain in the log density of the held-out runs that a change must show.
  static constexpr double margin = 1;

  /// Beyond this many outputs, a GP for each is too slow to sample.
  static constexpr Index most_independent = 16;

  Trial attempt(Candidate candidate, const std::vector<Vector>& warm, Index starts) const;

  bool keep_if_better(const Trial& trial, double bonus = 0);

  [[nodiscard]] bool can_test() const { return best_.held.growth.size() > 0; }

  /// The best so far, with one change.
  template <class Change>
  bool try_change(const Change& change) {
    Candidate candidate = best_.fitted.candidate;
    change(candidate);
    return keep_if_better(attempt(candidate, best_.fitted.thetas, 1));
  }

  /// All linear, all like the logarithm in two ways, and then each output's best of those.
  void choose_scales(const Matrix& all_outputs);

  /// The share of the variance between points that held-out predictions explain.
  static double explained(const Trial& trial, Index j);

  /// An output that is only noise would spoil the length scales and the components of the others.
  bool set_aside_noise();

  void choose_kernel();

  void choose_kernel_and_trend();

  void choose_structure();

  const FitContext& context_;
  const EmulatorOptions& options_;
  const RunTable& runs_;
  Candidate first_;
  bool free_scales_;
  Trial best_;
};

}  // namespace emubayes::detail

#ifndef EMUBAYES_SEPARATE_COMPILATION
#include "emubayes/emulator/detail/choice.ipp"
#endif

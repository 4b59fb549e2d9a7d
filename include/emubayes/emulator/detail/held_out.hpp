#pragma once

#include "emubayes/core/types.hpp"
#include "emubayes/emulator/detail/candidate.hpp"
#include "emubayes/gp/predictions.hpp"

namespace emubayes::detail {

/// How a candidate predicts runs that it was not fitted to.
struct HeldOut {
  Predictions scaled{};      ///< On the outputs' scales.
  Vector growth{};           ///< The factor by which each latent GP understates its variance.
  Vector extra_variance{};   ///< Per output: how much more the basis misses of new runs than of its
                             ///< own.
  double score = -infinity;  ///< The log density of the held-out points.
  Vector output_scores{};    ///< The same for each output alone.
};

HeldOut hold_out(const FitContext& context, const Fitted& whole, const RunTable& runs,
                 Index most_folds);

/// On a grid, every held-out run has neighbours in line with it, and so is easy for any candidate.
/// This is then each output's score for the variance left between the lines, and otherwise 0.
Vector scores_between_lines(const FitContext& context, const Recipe& recipe, const RunTable& runs);

}  // namespace emubayes::detail

#ifndef EMUBAYES_SEPARATE_COMPILATION
#include "emubayes/emulator/detail/held_out.ipp"
#endif

#pragma once

#include <optional>
#include <vector>

#include "emubayes/core/types.hpp"
#include "emubayes/gp/detail/conditioning.hpp"
#include "emubayes/gp/detail/latent_gp.hpp"
#include "emubayes/gp/hyperparameters.hpp"
#include "emubayes/gp/kernel.hpp"
#include "emubayes/gp/recipe.hpp"

// From the numbers that define a GP emulator to its latent GPs and its output map.
namespace emubayes::detail {

/// latent = projection (outputs - offset), and outputs are about offset + weights latent.
struct Basis {
  Vector offset;
  Matrix weights;
  Matrix projection;
  /// Per output: how much more the basis misses of new runs than of its own.
  Vector extra_variance;

  [[nodiscard]] Matrix centred(const Matrix& outputs) const;

  /// For one run per row.
  [[nodiscard]] Matrix scores(const Matrix& outputs) const;

  /// What the basis misses of those runs, with a column per run.
  [[nodiscard]] Matrix dropped(const Matrix& outputs) const;
};

/// Everything that defines a GP emulator, and so everything that is saved.
struct Recipe {
  KernelKind kernel = KernelKind::matern52;
  Matrix inputs{};
  Matrix outputs{};
  std::optional<Basis> basis{};  ///< None for one GP per output.
  std::vector<Hyperparameters> hyperparameters{};
  std::vector<double> jitters{};  ///< The least to use, relative to each variance. May be empty.
  Index features = 256;
  Names names{};
  Warnings fit_warnings{};
  Notes notes{};
  Index controls = 0;  ///< How many of the last inputs have a factor of the kernel to themselves.
};

void require_runs(const Matrix& inputs, const Matrix& outputs, const Names& names);

/// Each GP keeps half a square matrix, and each thread works on four more.
void require_room(Index runs, Index outputs, Index latents, Index threads);

void require_controls(Index controls, Index inputs);

LatentList condition_latents(const Recipe& recipe, Index threads);

/// The noise is W diag(nuggets) W' plus the covariance of what the basis drops.
OutputMap output_map_for(const Recipe& recipe);

Warnings jitter_warnings(const Recipe& recipe, const std::vector<LatentGp>& latents);

}  // namespace emubayes::detail

#ifndef EMUBAYES_SEPARATE_COMPILATION
#include "emubayes/gp/detail/definition.ipp"
#endif

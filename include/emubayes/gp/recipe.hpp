#pragma once

#include <algorithm>
#include <cmath>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "emubayes/core/error.hpp"
#include "emubayes/core/detail/latent.hpp"
#include "emubayes/detail/numerics/linear_algebra.hpp"
#include "emubayes/detail/execution/memory.hpp"
#include "emubayes/detail/execution/parallel.hpp"
#include "emubayes/core/types.hpp"
#include "emubayes/gp/detail/conditioning.hpp"
#include "emubayes/gp/hyperparameters.hpp"
#include "emubayes/gp/kernel.hpp"

namespace emubayes {

/// Text that an application keeps with an emulator, by key. The library only saves and loads it.
using Notes = std::map<std::string, std::string>;

namespace detail {

/// latent = projection (outputs - offset), and outputs are about offset + weights latent.
struct Basis {
  Vector offset;
  Matrix weights;
  Matrix projection;
  /// Per output: how much more the basis misses of new runs than of its own.
  Vector extra_variance;

  /// For one run per row.
  [[nodiscard]] Matrix scores(const Matrix& outputs) const {
    return product(Matrix(outputs.rowwise() - offset.transpose()), Matrix(projection.transpose()));
  }

  /// What the basis misses of those runs, with a column per run.
  [[nodiscard]] Matrix dropped(const Matrix& outputs) const {
    return (outputs.transpose().colwise() - offset) -
           product(weights, Matrix(scores(outputs).transpose()));
  }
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
};

inline void require_runs(const Matrix& inputs, const Matrix& outputs, const Names& names) {
  require_at_least("the number of runs", inputs.rows(), 1);
  require_at_least("the number of inputs", inputs.cols(), 1);
  require_at_least("the number of outputs", outputs.cols(), 1);
  require(inputs.rows() == outputs.rows(), "inputs has ", inputs.rows(), " rows but outputs has ",
          outputs.rows(), "; each must have one row per run");
  require_finite("inputs", inputs);
  require_finite("outputs", outputs);
  require_names(names, inputs.cols(), outputs.cols());
}

/// Each GP keeps half a square matrix, and each thread works on four more.
inline void require_room(Index runs, Index outputs, Index latents, Index threads) {
  const auto squares =
      0.5 * static_cast<double>(latents) + 4 * static_cast<double>(thread_count(threads, latents));
  require_memory(
      squares * square(static_cast<double>(runs)) + 4 * square(static_cast<double>(outputs)),
      text("an emulator of ", runs, " runs and ", outputs, " outputs"));
}

inline LatentList condition_latents(const Recipe& recipe, Index threads) {
  require_runs(recipe.inputs, recipe.outputs, recipe.names);
  const Matrix targets = recipe.basis ? recipe.basis->scores(recipe.outputs) : recipe.outputs;
  require_size("the list of hyperparameters", std::ssize(recipe.hyperparameters), targets.cols());
  require_room(targets.rows(), recipe.outputs.cols(), targets.cols(), threads);
  std::vector<std::optional<LatentGp>> made(recipe.hyperparameters.size());
  Monitor monitor;
  parallel_for(targets.cols(), threads, monitor, [&](Index j) {
    made[to_size(j)].emplace(recipe.kernel, recipe.inputs, targets.col(j),
                             recipe.hyperparameters[to_size(j)],
                             recipe.jitters.empty() ? 0 : recipe.jitters[to_size(j)]);
  });
  auto latents = std::make_shared<std::vector<LatentGp>>();
  for (auto& gp : made) latents->push_back(std::move(*gp));
  return latents;
}

/// The noise is W diag(nuggets) W' plus the covariance of what the basis drops.
inline OutputMap output_map_for(const Recipe& recipe) {
  OutputMap map = identity_map(recipe.outputs.cols());
  Vector nuggets(std::ssize(recipe.hyperparameters));
  for (Index j = 0; j < nuggets.size(); ++j) nuggets[j] = recipe.hyperparameters[to_size(j)].nugget;
  if (!recipe.basis) {
    map.noise_covariance.diagonal() = nuggets;
    return map;
  }
  map.offset = recipe.basis->offset;
  map.weights = recipe.basis->weights;
  const Matrix dropped = recipe.basis->dropped(recipe.outputs);
  map.noise_covariance =
      outer_square(map.weights * nuggets.cwiseSqrt().asDiagonal()) +
      outer_square(dropped) / static_cast<double>(std::max<Index>(dropped.cols() - 1, 1));
  map.noise_covariance.diagonal() += recipe.basis->extra_variance;
  return map;
}

inline Warnings jitter_warnings(const Recipe& recipe, const std::vector<LatentGp>& latents) {
  Warnings warnings;
  for (Index j = 0; j < std::ssize(latents); ++j) {
    const LatentGp& gp = latents[to_size(j)];
    if (gp.jitter() == 0) continue;
    // The mean misses run i by noise_ratio * weights[i].
    const double miss = gp.noise_ratio() * gp.support().weights.cwiseAbs().maxCoeff();
    const bool noisy = miss > 100 * gp.sd() * std::sqrt(gp.noise_ratio());
    warnings.push_back(
        text("The kernel matrix of ",
             recipe.basis ? label("component", {}, j) : label("output", recipe.names.outputs, j),
             " is close to singular, so a jitter of ", rounded(gp.jitter() * square(gp.sd())),
             " was added to its nugget.",
             noisy ? " Runs at nearly the same input disagree, which implies noise: fit the nugget."
                   : " Set a nugget at least that large to choose it yourself."));
  }
  return warnings;
}

}  // namespace detail
}  // namespace emubayes

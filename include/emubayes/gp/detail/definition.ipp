#pragma once

#include <algorithm>
#include <cmath>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "emubayes/core/detail/latent.hpp"
#include "emubayes/core/types.hpp"
#include "emubayes/core/warning.hpp"
#include "emubayes/detail/execution/memory.hpp"
#include "emubayes/detail/execution/monitor.hpp"
#include "emubayes/detail/execution/parallel.hpp"
#include "emubayes/detail/numerics/arrays.hpp"
#include "emubayes/detail/numerics/linear_algebra.hpp"
#include "emubayes/detail/numerics/special.hpp"
#include "emubayes/detail/require.hpp"
#include "emubayes/detail/text.hpp"
#include "emubayes/gp/detail/conditioning.hpp"
#include "emubayes/gp/detail/definition.hpp"
#include "emubayes/gp/detail/latent_gp.hpp"

namespace emubayes::detail {

EMUBAYES_INLINE Matrix Basis::centred(const Matrix& outputs) const {
  return tabulate(outputs.rows(), outputs.cols(),
                  [&](Index i, Index j) { return outputs(i, j) - offset[j]; });
}

EMUBAYES_INLINE Matrix Basis::scores(const Matrix& outputs) const {
  return product(centred(outputs), transposed(projection));
}

EMUBAYES_INLINE Matrix Basis::dropped(const Matrix& outputs) const {
  const Matrix kept = product(weights, transposed(scores(outputs)));
  return tabulate(kept.rows(), kept.cols(),
                  [&](Index j, Index i) { return outputs(i, j) - offset[j] - kept(j, i); });
}

EMUBAYES_INLINE void require_runs(const Matrix& inputs, const Matrix& outputs, const Names& names) {
  require_at_least("the number of runs", inputs.rows(), 1);
  require_at_least("the number of inputs", inputs.cols(), 1);
  require_at_least("the number of outputs", outputs.cols(), 1);
  require(inputs.rows() == outputs.rows(), "inputs has ", inputs.rows(), " rows but outputs has ",
          outputs.rows(), "; each must have one row per run");
  require_finite("inputs", inputs);
  require_finite("outputs", outputs);
  require_names(names, inputs.cols(), outputs.cols());
}

EMUBAYES_INLINE void require_room(Index runs, Index outputs, Index latents, Index threads) {
  const auto squares =
      0.5 * static_cast<double>(latents) + 4 * static_cast<double>(thread_count(threads, latents));
  require_memory(
      squares * square(static_cast<double>(runs)) + 4 * square(static_cast<double>(outputs)),
      "an emulator of ", runs, " runs and ", outputs, " outputs");
}

EMUBAYES_INLINE void require_controls(Index controls, Index inputs) {
  require(controls >= 0 && controls < inputs, "controls is ", controls,
          "; it must be at least 0 and below the number of inputs, ", inputs);
}

EMUBAYES_INLINE LatentList condition_latents(const Recipe& recipe, Index threads) {
  require_runs(recipe.inputs, recipe.outputs, recipe.names);
  require_controls(recipe.controls, recipe.inputs.cols());
  const Matrix targets = recipe.basis ? recipe.basis->scores(recipe.outputs) : recipe.outputs;
  require_size("the list of hyperparameters", std::ssize(recipe.hyperparameters), targets.cols());
  require_room(targets.rows(), recipe.outputs.cols(), targets.cols(), threads);
  std::vector<std::optional<LatentGp>> made(recipe.hyperparameters.size());
  Monitor monitor;
  parallel_for(targets.cols(), threads, monitor, [&](Index j) {
    made[to_size(j)].emplace(recipe.kernel, recipe.controls, recipe.inputs, column(targets, j),
                             recipe.hyperparameters[to_size(j)],
                             recipe.jitters.empty() ? 0 : recipe.jitters[to_size(j)]);
  });
  auto latents = std::make_shared<std::vector<LatentGp>>();
  for (auto& gp : made) latents->push_back(std::move(*gp));
  return latents;
}

EMUBAYES_INLINE OutputMap output_map_for(const Recipe& recipe) {
  const Vector nuggets = tabulate(std::ssize(recipe.hyperparameters), [&](Index j) {
    return recipe.hyperparameters[to_size(j)].nugget;
  });
  if (!recipe.basis) {
    OutputMap map = identity_map(nuggets.size());
    map.noise_covariance = diagonal_matrix(nuggets);
    return map;
  }
  const Basis& basis = *recipe.basis;
  const Matrix dropped = basis.dropped(recipe.outputs);
  const double per_run = 1 / std::sqrt(static_cast<double>(std::max<Index>(dropped.cols() - 1, 1)));
  const Index latents = nuggets.size();
  Matrix noise =
      outer_square(tabulate(dropped.rows(), latents + dropped.cols(), [&](Index i, Index j) {
        return j < latents ? basis.weights(i, j) * std::sqrt(nuggets[j])
                           : dropped(i, j - latents) * per_run;
      }));
  for (Index i = 0; i < noise.rows(); ++i) noise(i, i) += basis.extra_variance[i];
  return {basis.offset, basis.weights, std::move(noise)};
}

EMUBAYES_INLINE Warnings jitter_warnings(const Recipe& recipe,
                                         const std::vector<LatentGp>& latents) {
  Warnings warnings;
  for (Index j = 0; j < std::ssize(latents); ++j) {
    const LatentGp& gp = latents[to_size(j)];
    if (gp.jitter() == 0) continue;
    // The mean misses run i by noise_ratio * weights[i].
    const double miss = gp.noise_ratio() * largest_magnitude(gp.support().weights);
    const bool noisy = miss > 100 * gp.sd() * std::sqrt(gp.noise_ratio());
    warnings.push_back(warning(
        "jitter", recipe.basis ? "" : output_name(recipe.names, j),
        {"The kernel matrix of ",
         recipe.basis ? label("component", {}, j) : label("output", recipe.names.outputs, j),
         " is close to singular, so a jitter of ", rounded(gp.jitter() * square(gp.sd())),
         " was added to its nugget.",
         noisy ? " Runs at nearly the same input disagree, which implies noise: fit the nugget."
               : " Set a nugget at least that large to choose it yourself."}));
  }
  return warnings;
}

}  // namespace emubayes::detail

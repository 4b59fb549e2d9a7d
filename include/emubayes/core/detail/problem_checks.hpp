#pragma once

#include <cmath>

#include "emubayes/core/concepts.hpp"
#include "emubayes/core/detail/access.hpp"
#include "emubayes/core/detail/sampling_prior.hpp"
#include "emubayes/core/detail/streams.hpp"
#include "emubayes/core/offers.hpp"
#include "emubayes/core/random.hpp"
#include "emubayes/core/types.hpp"
#include "emubayes/core/warning.hpp"
#include "emubayes/detail/numerics/arrays.hpp"
#include "emubayes/detail/numerics/linear_algebra.hpp"
#include "emubayes/detail/require.hpp"
#include "emubayes/detail/text.hpp"

// What can be seen to be wrong with a problem before any sampling, from the emulator's runs.
namespace emubayes::detail {

/// Checks the optional members of a user's types.
template <Prior P, Emulator E>
void require_shapes([[maybe_unused]] const P& prior, [[maybe_unused]] const E& emulator) {
  [[maybe_unused]] const auto inputs = static_cast<Index>(prior.dimension());
  box_of(prior);
  if constexpr (PriorWithMoments<P>) {
    require_size("the prior's mean()", Vector(prior.mean()).size(), inputs);
    require_symmetric("the prior's covariance()", prior.covariance(), inputs);
  }
  if constexpr (EmulatorWithRuns<E>) {
    const Matrix& run_inputs = emulator.run_inputs();
    const Matrix& run_outputs = emulator.run_outputs();
    require_at_least("the emulator's number of runs", run_inputs.rows(), 1);
    require_size("a row of run_inputs()", run_inputs.cols(), inputs);
    require_size("a column of run_outputs()", run_outputs.rows(), run_inputs.rows());
    require_size("a row of run_outputs()", run_outputs.cols(),
                 static_cast<Index>(emulator.output_dimension()));
  }
}

/// Draws from the prior in columns, checked.
template <Prior P>
Matrix prior_columns(const P& prior, Index count, Rng& rng) {
  Matrix points(static_cast<Index>(prior.dimension()), count);
  for (Index i = 0; i < count; ++i) {
    const Vector u = prior.draw(rng);
    require_size("a draw from the prior", u.size(), points.rows());
    set_column(points, i, u);
  }
  return points;
}

/// n runs drawn from the prior leave about 2 / (n + 1) of it outside their range.
Warnings extrapolation_warnings(const Matrix& prior_draws, const Matrix& runs, const Names& names);

/// Only a Gaussian likelihood can absorb the emulator's noise. For any other, this asks whether one
/// sd of it would move the log-likelihood of the best run by more than a half.
template <Likelihood L>
Warnings ignored_noise_warnings(const L& likelihood, const Matrix& inputs, const Matrix& outputs,
                                const OutputMap& map, const Names& names) {
  Index best = 0;
  double top = -infinity;
  for (Index i = 0; i < inputs.rows(); ++i) {
    const double value = likelihood.log_likelihood(row(inputs, i), row(outputs, i));
    if (value > top) {
      top = value;
      best = i;
    }
  }
  for (Index j = 0; j < outputs.cols(); ++j) {
    const double sd = std::sqrt(map.noise_covariance(j, j));
    for (const double shift : {-sd, sd}) {
      Vector moved = row(outputs, best);
      moved[j] += shift;
      if (std::abs(likelihood.log_likelihood(row(inputs, best), moved) - top) > 0.5) {
        return {warning(
            "ignored-noise", output_name(names, j),
            {"The emulator's nugget for ", label("output", names.outputs, j), " (sd ", rounded(sd),
             ") is large enough to matter, and this likelihood leaves it out, ",
             "so the posterior may be too narrow. If the simulator is deterministic, add "
             "runs or fix a small nugget."})};
      }
    }
  }
  return {};
}

template <Prior P, Emulator E, Likelihood L>
Warnings problem_warnings(const P& prior, const E& emulator, const L& likelihood,
                          const OutputMap& map, const Names& names) {
  Warnings warnings;
  if constexpr (EmulatorWithWarnings<E>) {
    append(warnings, emulator.warnings());
  }
  if constexpr (EmulatorWithRuns<E>) {
    const Matrix& inputs = emulator.run_inputs();
    const Matrix& outputs = emulator.run_outputs();
    Rng rng = stream(0, Purpose::prior);
    append(warnings, extrapolation_warnings(prior_columns(prior, 1000, rng), inputs, names));
    if constexpr (ChecksReach<L>) {
      append(warnings, Access::reach_warnings(likelihood, outputs, names));
    }
    if constexpr (!Projectable<L>) {
      append(warnings, ignored_noise_warnings(likelihood, inputs, outputs, map, names));
    }
  }
  return warnings;
}

}  // namespace emubayes::detail

#ifndef EMUBAYES_SEPARATE_COMPILATION
#include "emubayes/core/detail/problem_checks.ipp"
#endif

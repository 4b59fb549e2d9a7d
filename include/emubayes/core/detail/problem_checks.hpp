#pragma once

#include <algorithm>
#include <cmath>

#include "emubayes/core/detail/access.hpp"
#include "emubayes/core/concepts.hpp"
#include "emubayes/core/error.hpp"
#include "emubayes/detail/numerics/linear_algebra.hpp"
#include "emubayes/core/random.hpp"
#include "emubayes/core/types.hpp"

// What can be seen to be wrong with a problem before any sampling, from the emulator's runs.
namespace emubayes::detail {

template <class E>
concept KnowsItsRuns = requires(const E emulator) {
  { emulator.run_inputs() } -> std::convertible_to<Matrix>;
  { emulator.run_outputs() } -> std::convertible_to<Matrix>;
};

/// Checks the optional members of a user's types.
template <Prior P, Emulator E>
void require_shapes([[maybe_unused]] const P& prior, [[maybe_unused]] const E& emulator) {
  [[maybe_unused]] const auto inputs = static_cast<Index>(prior.dimension());
  if constexpr (BoxedPrior<P>) {
    require_size("the prior's lower()", Vector(prior.lower()).size(), inputs);
    require_size("the prior's upper()", Vector(prior.upper()).size(), inputs);
  }
  if constexpr (requires { Gaussian{prior.mean(), prior.covariance()}; }) {
    require_size("the prior's mean()", Vector(prior.mean()).size(), inputs);
    require_symmetric("the prior's covariance()", prior.covariance(), inputs);
  }
  if constexpr (KnowsItsRuns<E>) {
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
    points.col(i) = u;
  }
  return points;
}

/// n runs drawn from the prior leave about 2 / (n + 1) of it outside their range.
inline Warnings extrapolation_warnings(const Matrix& prior_draws, const Matrix& runs,
                                       const Names& names) {
  Warnings warnings;
  const double allowed = std::clamp(5.0 / static_cast<double>(runs.rows() + 1), 0.05, 0.45);
  for (Index j = 0; j < runs.cols(); ++j) {
    const double low = runs.col(j).minCoeff();
    const double high = runs.col(j).maxCoeff();
    const auto draws = prior_draws.row(j).array();
    const double outside = static_cast<double>((draws < low).count() + (draws > high).count()) /
                           static_cast<double>(draws.size());
    if (outside <= allowed) continue;
    warnings.push_back(text("The emulator extrapolates in ", label("input", names.inputs, j), ": ",
                            std::round(100 * outside),
                            "% of its prior lies outside the runs, which span ", low, " to ", high,
                            ". Add runs there, or narrow the prior."));
  }
  return warnings;
}

/// Only a Gaussian likelihood can absorb the emulator's noise. For any other, this asks whether one
/// sd of it would move the log-likelihood of the best run by more than a half.
template <Likelihood L>
Warnings ignored_noise_warnings(const L& likelihood, const Matrix& inputs, const Matrix& outputs,
                                const OutputMap& map, const Names& names) {
  Index best = 0;
  double top = -infinity;
  for (Index i = 0; i < inputs.rows(); ++i) {
    const double value = likelihood.log_likelihood(Vector(inputs.row(i)), Vector(outputs.row(i)));
    if (value > top) {
      top = value;
      best = i;
    }
  }
  for (Index j = 0; j < outputs.cols(); ++j) {
    const double sd = std::sqrt(map.noise_covariance(j, j));
    for (const double shift : {-sd, sd}) {
      Vector moved = outputs.row(best);
      moved[j] += shift;
      if (std::abs(likelihood.log_likelihood(Vector(inputs.row(best)), moved) - top) > 0.5) {
        return {text("The emulator's nugget for ", label("output", names.outputs, j), " (sd ",
                     rounded(sd),
                     ") is large enough to matter, and this likelihood leaves it out, ",
                     "so the posterior may be too narrow. If the simulator is deterministic, add "
                     "runs or fix a small nugget.")};
      }
    }
  }
  return {};
}

template <Prior P, Emulator E, Likelihood L>
Warnings problem_warnings(const P& prior, const E& emulator, const L& likelihood,
                          const OutputMap& map, const Names& names) {
  Warnings warnings;
  if constexpr (requires { append(warnings, emulator.warnings()); }) {
    append(warnings, emulator.warnings());
  }
  if constexpr (KnowsItsRuns<E>) {
    const Matrix& inputs = emulator.run_inputs();
    const Matrix& outputs = emulator.run_outputs();
    Rng rng = stream(0, Purpose::prior);
    append(warnings, extrapolation_warnings(prior_columns(prior, 1000, rng), inputs, names));
    if constexpr (requires { Access::reach_warnings(likelihood, outputs, names); }) {
      append(warnings, Access::reach_warnings(likelihood, outputs, names));
    }
    if constexpr (!Projectable<L>) {
      append(warnings, ignored_noise_warnings(likelihood, inputs, outputs, map, names));
    }
  }
  return warnings;
}

}  // namespace emubayes::detail

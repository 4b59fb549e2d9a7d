#pragma once

#include <algorithm>
#include <cmath>
#include <optional>

#include "emubayes/core/eigenpairs.hpp"
#include "emubayes/core/error.hpp"
#include "emubayes/core/linear_algebra.hpp"
#include "emubayes/core/types.hpp"
#include "emubayes/gp/fit.hpp"

namespace emubayes {

struct ComponentOptions {
  /// How many to keep, if the outputs have that many. By default, the fewest that hold
  /// `variance_kept`, up to `max_components`.
  std::optional<Index> components{};
  double variance_kept = 0.9999;  ///< Of the outputs, each scaled to variance 1.
  Index max_components = 20;
};

namespace detail {

inline Basis principal_basis(const Matrix& outputs, const ComponentOptions& options) {
  const Index runs = outputs.rows();
  const Index count = outputs.cols();
  Vector offset = outputs.colwise().mean();
  Vector sd = Vector::Zero(count);
  Vector inverse_sd = Vector::Zero(count);
  for (Index j = 0; j < count; ++j) {
    if (varies(outputs.col(j))) {
      sd[j] = std::sqrt(sample_variance(outputs.col(j)));
      inverse_sd[j] = 1 / sd[j];
    } else {
      offset[j] = outputs(0, j);
    }
  }
  // Outputs by runs. The smaller of its two Gram matrices gives the components.
  const Matrix scaled = inverse_sd.asDiagonal() * (outputs.transpose().colwise() - offset);
  const Eigenpairs pairs =
      eigenpairs(count <= runs ? outer_square(scaled) : cross_product(scaled, scaled));
  const Index rank = (pairs.values.array() > 1e-12 * pairs.values[0]).count();
  if (rank == 0) return {offset, Matrix::Zero(count, 1), Matrix::Zero(1, count)};
  Index kept = std::min(rank, options.components.value_or(options.max_components));
  while (!options.components && kept > 1 &&
         pairs.values.head(kept - 1).sum() >= options.variance_kept * pairs.values.sum()) {
    --kept;
  }
  Matrix directions = pairs.vectors.leftCols(kept);
  if (count > runs) directions = product(scaled, directions).colwise().normalized();
  return {offset, sd.asDiagonal() * directions, directions.transpose() * inverse_sd.asDiagonal()};
}

}  // namespace detail

/// One GP per principal component of the standardised outputs. Unlike one GP per output, this
/// lets the emulator's errors be correlated between outputs, as they are for real simulators.
inline GaussianProcess fit_principal_components(const Matrix& inputs, const Matrix& outputs,
                                                const FitOptions& options = {},
                                                const ComponentOptions& components = {}) {
  detail::require_runs(inputs, outputs, options.names);
  if (components.components) detail::require_at_least("components", *components.components, 1);
  detail::require_at_least("max_components", components.max_components, 1);
  detail::require_between("variance_kept", components.variance_kept, 0, 1);
  detail::require(
      options.nugget.value_or(0) == 0, "nugget is ", options.nugget.value_or(0),
      "; components do not have the outputs' units, so it must be 0 or left to be fitted");
  detail::require_room(inputs.rows(), outputs.cols(), 1, options.threads);
  return detail::fit_latents(inputs, outputs, detail::principal_basis(outputs, components),
                             options);
}

}  // namespace emubayes

#pragma once

#include <algorithm>
#include <cmath>

#include "emubayes/core/types.hpp"
#include "emubayes/detail/numerics/eigenpairs.hpp"
#include "emubayes/detail/numerics/linear_algebra.hpp"
#include "emubayes/detail/numerics/special.hpp"
#include "emubayes/emulator/detail/basis.hpp"
#include "emubayes/gp/detail/definition.hpp"
#include "emubayes/gp/detail/search_space.hpp"

namespace emubayes::detail {

EMUBAYES_INLINE Basis principal_basis(const Matrix& outputs, Index most, double variance_kept) {
  const Index runs = outputs.rows();
  const Index count = outputs.cols();
  const Vector zero = Vector::Zero(count);
  Vector offset = outputs.colwise().mean();
  Vector sd = zero;
  Vector inverse_sd = zero;
  for (Index j = 0; j < count; ++j) {
    if (output_varies(outputs.col(j))) {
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
  Index kept = std::min(most, (pairs.values.array() > 1e-12 * pairs.values[0]).count());
  if (kept == 0) return {offset, Matrix::Zero(count, 1), Matrix::Zero(1, count), zero};
  while (kept > 1 && pairs.values.head(kept - 1).sum() >= variance_kept * pairs.values.sum())
    --kept;
  Matrix directions = pairs.vectors.leftCols(kept);
  if (count > runs) directions = product(scaled, directions).colwise().normalized();
  return {offset, sd.asDiagonal() * directions, directions.transpose() * inverse_sd.asDiagonal(),
          zero};
}

}  // namespace emubayes::detail

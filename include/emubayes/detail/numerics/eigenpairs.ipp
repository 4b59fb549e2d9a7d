#pragma once

#include <Eigen/Eigenvalues>
#include <algorithm>
#include <string_view>

#include "emubayes/core/types.hpp"
#include "emubayes/detail/numerics/arrays.hpp"
#include "emubayes/detail/numerics/eigenpairs.hpp"
#include "emubayes/detail/numerics/linear_algebra.hpp"
#include "emubayes/detail/require.hpp"

namespace emubayes::detail {

EMUBAYES_INLINE Eigenpairs eigenpairs(const Matrix& symmetric) {
  const Eigen::SelfAdjointEigenSolver<Matrix> solver(symmetric);
  const Index size = symmetric.rows();
  return {tabulate(size, [&](Index j) { return solver.eigenvalues()[size - 1 - j]; }),
          tabulate(size, size,
                   [&](Index i, Index j) { return solver.eigenvectors()(i, size - 1 - j); })};
}

EMUBAYES_INLINE Eigenpairs checked_eigenpairs(std::string_view name, const Matrix& a, Index size) {
  require_symmetric(name, a, size);
  Eigenpairs pairs = eigenpairs(a);
  const double lowest = pairs.values[size - 1];
  require(lowest >= -1e-8 * pairs.values[0], name, " is indefinite: it has the eigenvalue ",
          lowest);
  require_variances(name, diagonal_of(a));
  pairs.values = each(pairs.values, [](double value) { return std::max(value, 0.0); });
  return pairs;
}

}  // namespace emubayes::detail

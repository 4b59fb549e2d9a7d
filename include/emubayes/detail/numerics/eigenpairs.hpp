#pragma once

#include <Eigen/Eigenvalues>
#include <string_view>

#include "emubayes/core/error.hpp"
#include "emubayes/detail/numerics/linear_algebra.hpp"
#include "emubayes/core/types.hpp"

namespace emubayes::detail {

struct Eigenpairs {
  Vector values;   ///< Largest first.
  Matrix vectors;  ///< In columns.
};

inline Eigenpairs eigenpairs(const Matrix& symmetric) {
  const Eigen::SelfAdjointEigenSolver<Matrix> solver(symmetric);
  return {solver.eigenvalues().reverse(), solver.eigenvectors().rowwise().reverse()};
}

/// For a covariance matrix that a user gave and that may be singular.
inline Eigenpairs checked_eigenpairs(std::string_view name, const Matrix& a, Index size) {
  require_symmetric(name, a, size);
  Eigenpairs pairs = eigenpairs(a);
  const double least = pairs.values[size - 1];
  require(least >= -1e-8 * pairs.values[0], name, " is indefinite: it has the eigenvalue ", least);
  require_variances(name, a.diagonal());
  pairs.values = pairs.values.cwiseMax(0.0);
  return pairs;
}

}  // namespace emubayes::detail

#pragma once

#include <Eigen/Cholesky>
#include <algorithm>
#include <cmath>
#include <optional>
#include <string_view>
#include <vector>

#include "emubayes/core/error.hpp"
#include "emubayes/core/types.hpp"

// Each of Eigen's products and solvers takes seconds to compile, once for every type of operand.
// These wrappers fix the operand types, so a program compiles each only once.
namespace emubayes::detail {

using MatrixView = Eigen::Ref<const Matrix>;

inline Matrix product(const MatrixView& a, const MatrixView& b) { return a * b; }

/// a' b
inline Matrix cross_product(const MatrixView& a, const MatrixView& b) {
  return product(Matrix(a.transpose()), b);
}

/// a a'
inline Matrix outer_square(const MatrixView& a) { return product(a, Matrix(a.transpose())); }

/// Overwrites the lower triangle with its Cholesky factor; false if it is not positive definite.
inline bool cholesky_in_place(Matrix& a) {
  const Eigen::LLT<Eigen::Ref<Matrix>> factor(a);
  return factor.info() == Eigen::Success && a.diagonal().allFinite();
}

inline std::optional<Matrix> cholesky(Matrix a) {
  if (!cholesky_in_place(a)) return std::nullopt;
  a.triangularView<Eigen::StrictlyUpper>().setZero();
  return a;
}

/// L^-1 b, reading only the lower triangle.
inline Matrix solve_lower(const MatrixView& lower, Matrix b) {
  if (b.cols() > 3) {
    lower.triangularView<Eigen::Lower>().solveInPlace(b);
  } else {
    for (Index j = 0; j < b.cols(); ++j)
      lower.triangularView<Eigen::Lower>().solveInPlace(b.col(j));
  }
  return b;
}

/// L'^-1 b, reading only the lower triangle.
inline Vector solve_lower_transposed(const Matrix& lower, Vector b) {
  for (Index i = b.size() - 1; i >= 0; --i) {
    const Index below = b.size() - 1 - i;
    b[i] = (b[i] - lower.col(i).tail(below).dot(b.tail(below))) / lower(i, i);
  }
  return b;
}

/// By blocks of columns, which skips the zeros above the diagonal: a third of the work.
inline Matrix invert_lower(const Matrix& lower) {
  const Index size = lower.rows();
  const Index block = size > 400 ? 96 : 48;
  Matrix inverse = Matrix::Zero(size, size);
  for (Index j = 0; j < size; j += block) {
    const Index rest = size - j;
    const Index columns = std::min(block, rest);
    inverse.block(j, j, rest, columns) =
        solve_lower(lower.bottomRightCorner(rest, rest), Matrix::Identity(rest, columns));
  }
  return inverse;
}

inline double log_determinant(const Matrix& lower) {
  return 2 * lower.diagonal().array().log().sum();
}

inline Matrix select_rows(const Matrix& a, const std::vector<Index>& rows) {
  Matrix selected(std::ssize(rows), a.cols());
  for (Index i = 0; i < selected.rows(); ++i) selected.row(i) = a.row(rows[to_size(i)]);
  return selected;
}

/// The sample mean and covariance of points in columns.
inline Gaussian column_moments(const MatrixView& points) {
  const Vector mean = points.rowwise().mean();
  const Matrix centred = points.colwise() - mean;
  return {mean, outer_square(centred) / static_cast<double>(std::max<Index>(points.cols() - 1, 1))};
}

/// Checks the size, and symmetry on the scale of the diagonal.
inline void require_symmetric(std::string_view name, const Matrix& a, Index size) {
  require(a.rows() == size && a.cols() == size, name, " is ", a.rows(), " by ", a.cols(),
          "; its size must be ", size, " by ", size);
  require_finite(name, a);
  for (Index j = 0; j < size; ++j) {
    for (Index i = j + 1; i < size; ++i) {
      require(std::abs(a(i, j) - a(j, i)) <= 1e-8 * std::sqrt(std::abs(a(i, i) * a(j, j))), name,
              " is not symmetric: row ", i + 1, ", column ", j + 1, " holds ", a(i, j), " but row ",
              j + 1, ", column ", i + 1, " holds ", a(j, i));
    }
  }
}

/// The Cholesky factor of a covariance matrix that a user gave.
inline Matrix checked_cholesky(std::string_view name, const Matrix& a, Index size) {
  require_symmetric(name, a, size);
  auto factor = cholesky(a);
  // Rounding can leave a singular matrix a tiny positive pivot.
  bool definite = factor.has_value();
  for (Index i = 0; i < size && definite; ++i)
    definite = (*factor)(i, i) > 1e-7 * std::sqrt(a(i, i));
  require(definite, name, " is not positive definite: it is indefinite or singular");
  return *factor;
}

}  // namespace emubayes::detail

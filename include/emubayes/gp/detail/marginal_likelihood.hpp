#pragma once

#include <algorithm>
#include <cmath>
#include <utility>

#include "emubayes/detail/numerics/linear_algebra.hpp"
#include "emubayes/detail/numerics/special.hpp"
#include "emubayes/core/types.hpp"
#include "emubayes/gp/detail/bounded_search.hpp"
#include "emubayes/gp/fit_options.hpp"
#include "emubayes/gp/detail/kernel_rows.hpp"
#include "emubayes/gp/detail/latent_gp.hpp"

namespace emubayes::detail {

/// Minus the log marginal likelihood of y ~ N(trend beta, variance A), A = C + (g + jitter) I, as
/// a function of theta = (log length scales, log g). beta and the variance are at their best for
/// that theta, within the ranges of the variance and of the nugget, g variance.
class MarginalLikelihood {
 public:
  /// `points` are in columns; `trend` has a row per run.
  MarginalLikelihood(KernelKind kind, Matrix points, const Matrix& trend, const Vector& y,
                     Range variance, Range nugget)
      : kind_(kind),
        points_(std::move(points)),
        runs_(y.size()),
        system_(runs_, trend.cols() + 1),
        variance_range_(variance),
        nugget_range_(nugget),
        factor_(Matrix::Zero(runs_, runs_)),
        decays_(Matrix::Zero(padded(runs_), runs_)),
        column_(Vector::Zero(padded(runs_))) {
    system_ << trend, y;
  }

  // Of the last theta given to value().
  [[nodiscard]] const Vector& coefficients() const { return beta_; }
  [[nodiscard]] double variance() const { return variance_; }
  [[nodiscard]] double nugget() const { return (ratio_ + least_jitter) * variance_; }

  /// Infinite where A cannot be factored.
  double value(const Vector& theta) {
    const Index dimension = points_.rows();
    ratio_ = nugget_range_.upper > 0 ? std::exp(theta[dimension]) : 0;
    const Vector scales = kernel_scale(kind_) * (-theta.head(dimension)).array().exp();
    scaled_ = scales.asDiagonal() * points_;
    packed_ = PackedPoints(scaled_);
    for (Index j = 0; j < runs_; ++j) {
      packed_.column(kind_, scaled_.col(j).data(), j, column_.data(), decays_.col(j).data());
      factor_.col(j).tail(runs_ - j) = column_.segment(j, runs_ - j);
      factor_(j, j) = 1 + ratio_ + least_jitter;
      // Only pairs below the diagonal count in slope().
      for (Index i = j - j % simd::width; i <= j; ++i) decays_(i, j) = 0;
      decays_.col(j).tail(decays_.rows() - runs_).setZero();
    }
    if (!cholesky_in_place(factor_) || !fit_trend()) return infinity;

    const auto count = static_cast<double>(runs_);
    const double best = whitened_.squaredNorm() / count;
    const double bounded = std::clamp(best, variance_range_.lower, variance_range_.upper);
    variance_ =
        ratio_ > 0 ? std::clamp(bounded, nugget_range_.lower / ratio_, nugget_range_.upper / ratio_)
                   : bounded;
    variance_free_ = variance_ == best;
    variance_follows_ratio_ = variance_ != bounded || nugget_range_.lower == nugget_range_.upper;
    return 0.5 * (count * (log_two_pi + std::log(variance_) + best / variance_) +
                  log_determinant(factor_));
  }

  /// At the last theta given to value(). With alpha = A^-1 residual and A_k the derivative of A,
  ///   gradient_k = (trace(A^-1 A_k) - alpha' A_k alpha / variance) / 2,
  /// and the curvature is the average information, alpha' A_k A^-1 A_l alpha / (2 variance).
  Slope slope() {
    const Index dimension = points_.rows();
    Vector alpha = Vector::Zero(padded(runs_));
    alpha.head(runs_) = solve_lower_transposed(factor_, whitened_);
    const Matrix inverse = invert_lower(factor_);
    Vector traces = Vector::Zero(dimension + 1);
    Matrix moved = Matrix::Zero(alpha.size(), dimension + 1);  // A_k alpha
    for (Index first = 0; first < runs_; first += block) {
      const Matrix precision = precision_columns(inverse, first);
      for (Index j = first; j < first + precision.cols(); ++j) {
        column_.segment(j, runs_ - j) = precision.col(j - first).tail(runs_ - j);
        traces[dimension] += ratio_ * column_[j];
        for (Index k = 0; k < dimension; ++k) {
          packed_.stretch(scaled_.col(j).data(), k, j, decays_.col(j).data(), alpha[j],
                          moved.col(k).data(), alpha.data(), moved(j, k), column_.data(),
                          traces[k]);
        }
      }
    }
    traces.head(dimension) *= 4;
    moved *= 2;
    moved.col(dimension) = ratio_ * alpha;
    Matrix directions = product(inverse, moved.topRows(runs_));
    if (variance_follows_ratio_ && ratio_ > 0) {
      traces[dimension] -= static_cast<double>(runs_);
      directions.col(dimension) -= whitened_;
    }
    const Vector along = cross_product(directions, whitened_);
    Slope result{0.5 * (traces - along / variance_), cross_product(directions, directions)};
    if (variance_free_) result.curvature -= outer_square(along) / whitened_.squaredNorm();
    result.curvature /= 2 * variance_;
    return result;
  }

 private:
  static constexpr Index block = 48;

  /// Generalised least squares for beta.
  bool fit_trend() {
    const Index terms = system_.cols() - 1;
    const Matrix whitened = solve_lower(factor_, system_);
    const Matrix gram = cross_product(whitened.leftCols(terms), whitened);
    Matrix normal = gram.leftCols(terms);
    normal.diagonal() *= 1 + 1e-12;  // Inputs may be collinear.
    if (!cholesky_in_place(normal)) return false;
    beta_ = solve_lower_transposed(normal, solve_lower(normal, gram.col(terms)));
    whitened_ = whitened.col(terms) - product(whitened.leftCols(terms), beta_);
    return true;
  }

  /// A block of columns of A^-1 = L^-T L^-1, from the diagonal down, skipping the zeros of L^-1.
  [[nodiscard]] Matrix precision_columns(const Matrix& inverse, Index first) const {
    const Index columns = std::min(block, runs_ - first);
    const Matrix left = inverse.block(first, first, runs_ - first, columns).transpose();
    Matrix result(runs_ - first, columns);
    for (Index row = first; row < runs_; row += 2 * block) {
      const Index rows = std::min(2 * block, runs_ - row);
      result.middleRows(row - first, rows) =
          product(left.rightCols(runs_ - row), inverse.block(row, row, runs_ - row, rows))
              .transpose();
    }
    return result;
  }

  KernelKind kind_;
  Matrix points_;
  Index runs_;
  Matrix system_;  ///< The trend, then y.
  Range variance_range_, nugget_range_;
  Matrix factor_, decays_, scaled_;
  Vector column_, beta_, whitened_;
  PackedPoints packed_;
  double ratio_ = 0, variance_ = 1;
  bool variance_free_ = true, variance_follows_ratio_ = false;
};

}  // namespace emubayes::detail

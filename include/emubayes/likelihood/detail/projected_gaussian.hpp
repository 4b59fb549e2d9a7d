#pragma once

#include <Eigen/Jacobi>
#include <algorithm>
#include <cmath>

#include "emubayes/detail/numerics/linear_algebra.hpp"
#include "emubayes/detail/numerics/simd.hpp"
#include "emubayes/detail/numerics/special.hpp"
#include "emubayes/core/types.hpp"

namespace emubayes::detail {

/// N(residual; weights g, covariance) as a function of g, reduced once to
/// constant - |target - T g|^2 / 2 with T triangular, so that its cost does not grow with the
/// number of observations. Each thread needs its own copy.
class ProjectedGaussian {
 public:
  ProjectedGaussian(const Vector& residual, const Matrix& weights, const Matrix& covariance) {
    const Index observations = residual.size();
    const Index latents = weights.cols();
    const Matrix factor = checked_cholesky("the noise covariance", covariance, observations);
    Matrix system(observations, latents + 1);
    system << weights, residual;
    system = solve_lower(factor, system);
    triangularise(system, latents);
    const Index rank = std::min(observations, latents);
    rows_ = system.topLeftCorner(rank, latents).transpose();
    target_ = system.col(latents).head(rank);
    diagonal_ = rank == latents && rows_.isDiagonal(0);
    constant_ = -0.5 * (static_cast<double>(observations) * log_two_pi + log_determinant(factor) +
                        system.col(latents).tail(observations - rank).squaredNorm());
    work_.resize(rank, rank);
    misfit_.resize(rank);
  }

  [[nodiscard]] double log_likelihood(const Vector& /*u*/, const Vector& latent) const {
    double sum = 0;
    if (diagonal_) {
      for (Index i = 0; i < target_.size(); ++i)
        sum += square(target_[i] - rows_(i, i) * latent[i]);
    } else {
      for (Index i = 0; i < target_.size(); ++i) sum += square(misfit(i, latent));
    }
    return constant_ - 0.5 * sum;
  }

  /// The same for each row of `latents`, which is simd::lanes.
  void log_likelihood_rows(const Matrix& latents, double* values) const {
    for (Index row = 0; row < latents.rows(); row += simd::width) {
      simd::Pack sum{};
      for (Index i = 0; i < target_.size(); ++i) {
        simd::Pack excess = simd::splat(-target_[i]);
        for (Index k = i; k < row_end(i); ++k) {
          excess =
              simd::fma(simd::splat(rows_(k, i)), simd::load(&latents.coeffRef(row, k)), excess);
        }
        sum = simd::fma(excess, excess, sum);
      }
      simd::store(values + row, simd::fma(sum, simd::splat(-0.5), simd::splat(constant_)));
    }
  }

  /// N(target; T mean, I + T diag(variance) T'), whose determinant depends on the point.
  [[nodiscard]] double log_expected(const Vector& /*u*/, const Vector& mean,
                                    const Vector& variance) const {
    const Index rank = target_.size();
    double sum = 0;
    // Row by row, work_.col(i) becomes row i of the Cholesky factor.
    for (Index i = 0; i < rank; ++i) {
      double residual = misfit(i, mean);
      for (Index j = diagonal_ ? i : 0; j <= i; ++j) {
        double entry = i == j ? 1 : 0;
        for (Index k = i; k < row_end(i); ++k) entry += rows_(k, i) * rows_(k, j) * variance[k];
        for (Index k = 0; k < j && !diagonal_; ++k) entry -= work_(k, i) * work_(k, j);
        if (j < i) {
          work_(j, i) = entry / work_(j, j);
          residual -= work_(j, i) * misfit_[j];
        } else {
          work_(i, i) = std::sqrt(std::max(entry, 1.0));
        }
      }
      misfit_[i] = residual / work_(i, i);
      sum += square(misfit_[i]) + 2 * std::log(work_(i, i));
    }
    return constant_ - 0.5 * sum;
  }

  /// For each latent function, the inverse of the noise variance that the data allow it.
  [[nodiscard]] Vector precisions() const { return rows_.rowwise().squaredNorm(); }

 private:
  /// Givens rotations, which leave an already triangular system exactly as it is.
  static void triangularise(Matrix& system, Index columns) {
    for (Index j = 0; j < columns; ++j) {
      for (Index i = j + 1; i < system.rows(); ++i) {
        if (system(i, j) == 0) continue;
        Eigen::JacobiRotation<double> rotation;
        rotation.makeGivens(system(j, j), system(i, j));
        system.applyOnTheLeft(j, i, rotation.adjoint());
        system(i, j) = 0;
      }
    }
  }

  [[nodiscard]] Index row_end(Index i) const { return diagonal_ ? i + 1 : rows_.rows(); }

  [[nodiscard]] double misfit(Index i, const Vector& latent) const {
    double value = target_[i];
    for (Index k = i; k < row_end(i); ++k) value -= rows_(k, i) * latent[k];
    return value;
  }

  Matrix rows_;  ///< The transpose of T.
  Vector target_;
  double constant_;
  bool diagonal_;
  mutable Matrix work_;
  mutable Vector misfit_;
};

}  // namespace emubayes::detail

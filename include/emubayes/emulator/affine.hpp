#pragma once

#include <memory>
#include <utility>

#include "emubayes/detail/numerics/eigenpairs.hpp"
#include "emubayes/core/error.hpp"
#include "emubayes/core/detail/latent.hpp"
#include "emubayes/detail/numerics/linear_algebra.hpp"
#include "emubayes/core/random.hpp"
#include "emubayes/core/types.hpp"

namespace emubayes {
namespace detail {

struct AffineTrajectory {
  std::shared_ptr<const Matrix> matrix;
  Vector shift;

  Vector operator()(const Vector& u) const {
    require_point(u, matrix->cols());
    return *matrix * u + shift;
  }
};

/// matrix u + shift + scales z, for standard normal z.
class Affine : public FixedByOneValue {
 public:
  Affine(Matrix matrix, Vector shift, Matrix scales)
      : mean_{std::make_shared<const Matrix>(std::move(matrix)), std::move(shift)},
        scales_(std::move(scales)),
        variance_(scales_.rowwise().squaredNorm()) {}

  [[nodiscard]] Index input_dimension() const { return mean_.matrix->cols(); }
  [[nodiscard]] Index output_dimension() const { return mean_.matrix->rows(); }
  [[nodiscard]] Index coefficient_count() const { return scales_.cols(); }
  [[nodiscard]] const Matrix& matrix() const { return *mean_.matrix; }
  [[nodiscard]] const Vector& shift() const { return mean_.shift; }
  [[nodiscard]] Vector predict(const Vector& u) const { return mean_(u); }
  [[nodiscard]] Moments moments(const Vector& u) const { return {predict(u), variance_}; }
  [[nodiscard]] Vector covariance(const Vector& /*u*/, const Vector& /*v*/) const {
    return variance_;
  }

  /// The emulator's error for the coefficients z.
  [[nodiscard]] Vector error(const Vector& z) const {
    require_size("z", z.size(), coefficient_count());
    require_finite("z", z);
    return scales_ * z;
  }

  [[nodiscard]] Vector evaluate(const Vector& u, const Vector& z) const {
    return predict(u) + error(z);
  }

  [[nodiscard]] AffineTrajectory draw_trajectory(Rng& rng) const {
    return {mean_.matrix, mean_.shift + error(rng.normals(coefficient_count()))};
  }

 private:
  AffineTrajectory mean_;
  Matrix scales_;
  Vector variance_;
};

}  // namespace detail

/// f(u) = G u + r + e, with one error e ~ N(0, Q) for all u. Q may be singular.
class AffineEmulator : public detail::Affine {
 public:
  AffineEmulator(const Matrix& matrix, const Vector& shift, const Matrix& error_covariance)
      : AffineEmulator(matrix, shift, error_covariance, checked(matrix, shift, error_covariance)) {}

  [[nodiscard]] const Matrix& error_covariance() const { return error_covariance_; }

  /// Along the eigenvectors of Q, the outputs are independent.
  [[nodiscard]] const detail::Affine& latent() const { return latent_; }
  [[nodiscard]] const OutputMap& output_map() const { return map_; }

 private:
  AffineEmulator(const Matrix& matrix, const Vector& shift, Matrix error_covariance,
                 const detail::Eigenpairs& pairs)
      : Affine(matrix, shift, pairs.vectors * pairs.values.cwiseSqrt().asDiagonal()),
        error_covariance_(std::move(error_covariance)),
        latent_(detail::cross_product(pairs.vectors, matrix), Vector::Zero(shift.size()),
                pairs.values.cwiseSqrt().asDiagonal()),
        map_{shift, pairs.vectors, Matrix::Zero(shift.size(), shift.size())} {}

  static detail::Eigenpairs checked(const Matrix& matrix, const Vector& shift,
                                    const Matrix& covariance) {
    detail::require_at_least("the size of the matrix", matrix.size(), 1);
    detail::require_finite("the matrix", matrix);
    detail::require_size("shift", shift.size(), matrix.rows());
    detail::require_finite("shift", shift);
    return detail::checked_eigenpairs("the error covariance", covariance, matrix.rows());
  }

  Matrix error_covariance_;
  detail::Affine latent_;
  OutputMap map_;
};

}  // namespace emubayes

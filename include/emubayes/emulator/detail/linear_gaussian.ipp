#pragma once

#include "emubayes/core/problem.hpp"
#include "emubayes/core/types.hpp"
#include "emubayes/detail/numerics/arrays.hpp"
#include "emubayes/detail/numerics/linear_algebra.hpp"
#include "emubayes/emulator/affine.hpp"
#include "emubayes/emulator/linear_gaussian.hpp"
#include "emubayes/likelihood/gaussian.hpp"
#include "emubayes/prior/gaussian.hpp"

namespace emubayes {

EMUBAYES_INLINE LinearGaussian::LinearGaussian(
    const Problem<GaussianPrior, AffineEmulator, GaussianLikelihood>& problem)
    : problem_(problem),
      matrix_(observed_rows(problem.emulator().matrix())),

      error_(
          observed_rows(detail::transposed(observed_rows(problem.emulator().error_covariance())))),
      cross_(detail::product(matrix_, problem.prior().covariance())),
      signal_(detail::product(cross_, detail::transposed(matrix_))),
      residual_(detail::plus(problem.likelihood().observed(),
                             detail::times(matrix_, problem.prior().mean()), -1)),
      shifted_(detail::plus(residual_, detail::column(observed_rows(problem.emulator().shift()), 0),
                            -1)),
      evidence_(shifted_, symmetric(detail::plus(signal_, noise())), "the data's covariance") {}

EMUBAYES_INLINE Gaussian LinearGaussian::ep() const {
  Gaussian result = plug_in();
  result.covariance = detail::plus(result.covariance, sandwich(transposed_gain(noise()), error_));
  return result;
}

EMUBAYES_INLINE double LinearGaussian::log_evidence(const Vector& z) const {
  return evidence_.log_density(detail::column(observed_rows(problem_.emulator().error(z)), 0));
}

EMUBAYES_INLINE Matrix LinearGaussian::sandwich(const Matrix& a, const Matrix& b) {
  return symmetric(detail::cross_product(a, detail::product(b, a)));
}

EMUBAYES_INLINE Matrix LinearGaussian::observed_rows(const detail::MatrixView& by_output) const {
  return detail::select_rows(by_output, problem_.likelihood().observed_outputs());
}

EMUBAYES_INLINE Matrix LinearGaussian::transposed_gain(const Matrix& noise) const {
  const Matrix inverse = detail::invert_lower(detail::checked_cholesky(
      "the data's covariance", symmetric(detail::plus(signal_, noise)), noise.rows()));
  return detail::cross_product(inverse, detail::product(inverse, cross_));
}

EMUBAYES_INLINE Gaussian LinearGaussian::update(const Vector& residual, const Matrix& noise) const {
  const Matrix transposed = transposed_gain(noise);
  const Matrix& prior = problem_.prior().covariance();
  const Matrix left = detail::plus(detail::diagonal_matrix(detail::filled(prior.rows(), 1)),
                                   detail::cross_product(matrix_, transposed), -1);
  return {detail::plus(problem_.prior().mean(), detail::transposed_times(transposed, residual)),
          detail::plus(sandwich(left, prior), sandwich(transposed, noise))};
}

}  // namespace emubayes

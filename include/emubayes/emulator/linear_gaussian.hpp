#pragma once

#include "emubayes/core/error.hpp"
#include "emubayes/detail/numerics/linear_algebra.hpp"
#include "emubayes/detail/numerics/normal.hpp"
#include "emubayes/core/problem.hpp"
#include "emubayes/core/types.hpp"
#include "emubayes/emulator/affine.hpp"
#include "emubayes/likelihood/gaussian.hpp"
#include "emubayes/prior/gaussian.hpp"

namespace emubayes {

/// The closed forms of the paper's Proposition 5, where the true simulator is G u. Proposition 6 is
/// the same in the basis of G's singular vectors.
class LinearGaussian {
 public:
  explicit LinearGaussian(const Problem<GaussianPrior, AffineEmulator, GaussianLikelihood>& problem)
      : problem_(problem),
        matrix_(observed_rows(problem.emulator().matrix())),
        shift_(observed_rows(problem.emulator().shift())),
        error_(observed_rows(observed_rows(problem.emulator().error_covariance()).transpose())),
        cross_(detail::product(matrix_, problem.prior().covariance())),
        signal_(detail::product(cross_, Matrix(matrix_.transpose()))),
        residual_(problem.likelihood().observed() - matrix_ * problem.prior().mean()),
        evidence_(residual_ - shift_, symmetric(signal_ + noise()), "the data's covariance") {}

  [[nodiscard]] Gaussian exact() const { return update(residual_, noise()); }
  [[nodiscard]] Gaussian plug_in() const { return update(residual_ - shift_, noise()); }
  [[nodiscard]] Gaussian eup() const { return update(residual_ - shift_, noise() + error_); }

  /// The plug-in's mean, and its covariance plus H Q H' for the gain H.
  [[nodiscard]] Gaussian ep() const {
    Gaussian result = plug_in();
    result.covariance += sandwich(transposed_gain(noise()), error_);
    return result;
  }

  /// log Z(f) for the trajectory with coefficients z: what sample_mwg needs.
  [[nodiscard]] double log_evidence(const Vector& z) const {
    return evidence_.log_density(observed_rows(problem_.emulator().error(z)));
  }

 private:
  static Matrix symmetric(const Matrix& a) { return 0.5 * (a + a.transpose()); }

  /// a' b a
  static Matrix sandwich(const Matrix& a, const Matrix& b) {
    return symmetric(detail::cross_product(a, detail::product(b, a)));
  }

  [[nodiscard]] const Matrix& noise() const { return problem_.likelihood().noise_covariance(); }

  [[nodiscard]] Matrix observed_rows(const Matrix& by_output) const {
    return detail::select_rows(by_output, problem_.likelihood().observed_outputs());
  }

  /// (G C G' + noise)^-1 G C, which needs no inverse of the prior covariance C.
  [[nodiscard]] Matrix transposed_gain(const Matrix& noise) const {
    const Matrix inverse = detail::invert_lower(detail::checked_cholesky(
        "the data's covariance", symmetric(signal_ + noise), noise.rows()));
    return detail::cross_product(inverse, detail::product(inverse, cross_));
  }

  /// Joseph's form, (I - H G) C (I - H G)' + H noise H', does not cancel under a vague prior.
  [[nodiscard]] Gaussian update(const Vector& residual, const Matrix& noise) const {
    const Matrix transposed = transposed_gain(noise);
    const Matrix& prior = problem_.prior().covariance();
    const Matrix left =
        Matrix::Identity(prior.rows(), prior.rows()) - detail::cross_product(matrix_, transposed);
    return {problem_.prior().mean() + detail::cross_product(transposed, residual),
            sandwich(left, prior) + sandwich(transposed, noise)};
  }

  Problem<GaussianPrior, AffineEmulator, GaussianLikelihood> problem_;
  Matrix matrix_;
  Vector shift_;
  Matrix error_, cross_, signal_;
  Vector residual_;
  detail::FactoredNormal evidence_;
};

}  // namespace emubayes

#include <emubayes/emubayes.hpp>
#include <stdexcept>

#include "paper/deconvolution_model.hpp"
#include "paper/measure.hpp"

// After emubayes, which silences GCC 12's false warnings about AVX-512.
#include <Eigen/Eigenvalues>

// The linear Gaussian posteriors along the singular vectors of G, with a standard normal prior,
// noise of sd 1 and an emulator error of sd q.
namespace paper {
namespace {

/// The paper's Proposition 6, rederived from its Proposition 5: as printed it has the prior's
/// variance where the EP needs the posterior's, and the exact variance in the EUP's mean.
/// `data` is <y, u> and `bias` is <r, u>, for the left singular vector u with value s.
std::array<double, 4> scaling_formulas(double s, double q, double data, double bias) {
  const double variance = 1 / (1 + s * s);
  const double eup_variance = 1 / (1 + s * s / (1 + q * q));
  const double ep_variance = variance + std::pow(q * s * variance, 2);
  const double mean = variance * s * data;
  const double eup_mean = eup_variance * s * (data - bias) / (1 + q * q);
  const double ep_mean = mean - variance * s * bias;
  return {eup_variance / variance, ep_variance / variance, eup_mean - mean, ep_mean - mean};
}

std::array<double, 4> scaling_along(const eb::Vector& v, const eb::LinearGaussian& closed_form) {
  const eb::Gaussian exact = closed_form.exact();
  const auto variance = [&](const eb::Gaussian& law) {
    return v.dot(eb::Vector(law.covariance * v));
  };
  const eb::Gaussian eup = closed_form.eup();
  const eb::Gaussian ep = closed_form.ep();
  return {variance(eup) / variance(exact), variance(ep) / variance(exact),
          v.dot(eup.mean - exact.mean), v.dot(ep.mean - exact.mean)};
}

void require_agreement(const ScalingPoint& point) {
  for (std::size_t k = 0; k < point.formula.size(); ++k) {
    const double error = std::abs(point.formula[k] - point.library[k]);
    if (!(error <= 1e-8 * (1 + std::abs(point.formula[k])))) {
      throw std::logic_error("the scaling formulas disagree with LinearGaussian");
    }
  }
}

}  // namespace

std::vector<ScalingPoint> scaling_curves(std::uint64_t seed) {
  constexpr eb::Index inputs = DeconvolutionModel::dimension;
  constexpr eb::Index outputs = DeconvolutionModel::outputs;
  eb::Rng rng = data_stream(seed, 1);
  const DeconvolutionModel model;
  const eb::Vector observed = model.draw(rng).observed;
  const eb::Vector bias = eb::Vector::Constant(outputs, 2.5);
  const eb::Matrix transposed = model.forward().transpose();
  const Eigen::SelfAdjointEigenSolver<eb::Matrix> left(eb::Matrix(model.forward() * transposed));
  const eb::GaussianPrior prior{eb::Vector::Zero(inputs), eb::Matrix::Identity(inputs, inputs)};

  std::vector<ScalingPoint> points;
  for (int step = 0; step <= 24; ++step) {
    const double q = std::pow(10.0, step / 8.0 - 1);
    const eb::LinearGaussian closed_form(eb::Problem{
        prior,
        eb::AffineEmulator{model.forward(), bias, q * q * eb::Matrix::Identity(outputs, outputs)},
        eb::GaussianLikelihood::with_sd(observed, 1.0)});
    for (const int direction : {1, 3, 5, 7, 9}) {
      const double s = std::sqrt(left.eigenvalues()[outputs - direction]);
      // A singular vector's sign is the solver's choice, so each is made to lean towards the bias.
      eb::Vector u = left.eigenvectors().col(outputs - direction);
      if (u.dot(bias) < 0) u *= -1;
      const eb::Vector v = eb::Vector(transposed * u) / s;
      points.push_back({direction, q, scaling_formulas(s, q, u.dot(observed), u.dot(bias)),
                        scaling_along(v, closed_form)});
      require_agreement(points.back());
    }
  }
  return points;
}

}  // namespace paper

#include "paper/deconvolution_model.hpp"

#include <cmath>

#include "support/catch.hpp"

namespace eb = emubayes;

TEST_CASE("the deconvolution blurs with 21 taps and zero padding", "[paper]") {
  const paper::DeconvolutionModel model;
  const eb::Matrix& g = model.forward();
  CHECK((g.row(10).array() > 0).count() == 21);
  CHECK_THAT(g.row(10).sum(), test::WithinRel(1.0, 1e-14));
  CHECK_THAT(g(10, 50) / g(10, 40), test::WithinRel(std::exp(-0.125), 1e-14));
  CHECK_THAT(g.row(0).sum(), test::WithinRel((1 + g(0, 0)) / 2, 1e-14));
  CHECK_THAT(model.prior_covariance()(3, 8), test::WithinRel(std::exp(-0.5), 1e-14));
  const eb::Matrix left = g * model.prior_covariance();
  const eb::Matrix q = left * eb::Matrix(g.transpose());
  CHECK(model.emulator_covariance().isApprox(q, 1e-12));
}

TEST_CASE("the deconvolution's data have the stated variances", "[paper]") {
  const paper::DeconvolutionModel model;
  constexpr int replicates = 2000;
  eb::Rng rng{1};
  double noise = 0;
  double bias = 0;
  for (int i = 0; i < replicates; ++i) {
    const auto data = model.draw(rng);
    noise += std::pow(data.observed[7] - model.forward().row(7).dot(data.truth), 2) / replicates;
    bias += std::pow(data.bias[7], 2) / replicates;
  }
  const double error = std::sqrt(2.0 / replicates);
  CHECK_THAT(noise, test::WithinRel(0.2, 4 * error));
  CHECK_THAT(bias, test::WithinRel(model.emulator_covariance()(7, 7), 4 * error));
}

#include "support/fixtures.hpp"

namespace {

/// On its scale the output is 3 u, with an error of this sd that a long length scale makes the same
/// everywhere.
eb::GaussianProcess line_on_scale(eb::OutputScale scale, double sd) {
  return eb::GaussianProcess(
      {.inputs = test::vec({0.5}),
       .outputs = test::vec({scale.backward(1.5)}),
       .hyperparameters = {{0, sd * sd, test::vec({1e4}), 1e-12, test::vec({3})}},
       .description = "by hand",
       .scales = {scale}});
}

}  // namespace

TEST_CASE("predictions on a log scale are the moments of the trajectories", "[choice]") {
  const eb::OutputScale scale{GENERATE(eb::OutputScale::Kind::log, eb::OutputScale::Kind::asinh),
                              0.7};
  const eb::GaussianProcess gp({.inputs = test::vec({0}),
                                .outputs = test::vec({1}),
                                .hyperparameters = {{0.2, 0.16, test::vec({0.5})}},
                                .scales = {scale}});
  const eb::Matrix points = test::vec({0.6, 0.9});
  eb::Rng rng{1};
  eb::Matrix values(4000, 2);
  for (eb::Index i = 0; i < values.rows(); ++i)
    values.row(i) = gp.draw_trajectory(rng).evaluate_rows(points).transpose();
  const eb::Predictions predicted = gp.predict_rows(points);
  const double between = gp.covariance(points.row(0), points.row(1))[0];
  test::check_gaussian(eb::Draws(values, 4),
                       {predicted.mean, eb::Matrix{{predicted.latent_variance(0, 0), between},
                                                   {between, predicted.latent_variance(1, 0)}}});
  CHECK(gp.predict(points.row(0))[0] == predicted.mean(0, 0));
}

TEST_CASE("every sampler keeps the noise normal in the user's units", "[choice]") {
  // The slope of the scale changes many times over two sds, and one observation has no logarithm.
  const eb::OutputScale scale{GENERATE(eb::OutputScale::Kind::log, eb::OutputScale::Kind::asinh),
                              1};
  const double observed = GENERATE(5.0, -1.0);
  const auto likelihood = eb::GaussianLikelihood::with_sd(test::vec({observed}), 3);
  const eb::Problem problem{test::unit_cube(1), line_on_scale(scale, 1e-4), likelihood};
  const double mean = test::quadrature_mean(
      [&](double u) { return -0.5 * std::pow((observed - scale.backward(3 * u)) / 3, 2); }, 0, 1);
  test::check_mean(eb::sample_eup(problem).draws, test::first, mean, 0.01);
  test::check_mean(eb::sample_plug_in(problem).draws, test::first, mean, 0.01);
  test::check_mean(eb::sample_rkpcn(problem, {.rho = 0.5}).draws, test::first, mean, 0.01);
  test::check_mean(eb::sample_ep(problem, {.trajectories = 180, .gap = false}).draws, test::first,
                   mean, 0.01);
  const test::AnyLikelihood any{
      [&](const eb::Vector& u, const eb::Vector& f) { return likelihood.log_likelihood(u, f); }};
  test::check_mean(eb::sample_eup(eb::Problem{test::unit_cube(1), problem.emulator(), any}).draws,
                   test::first, mean, 0.01);
}

TEST_CASE("the EUP on a log scale agrees with quadrature when both errors matter", "[choice]") {
  const eb::GaussianProcess gp({.inputs = test::vec({-100}),
                                .outputs = test::vec({1}),
                                .hyperparameters = {{0, 0.04, test::vec({1}), 0, test::vec({3})}},
                                .scales = {{eb::OutputScale::Kind::log, 1}}});
  const auto log_expected = [](double u) {
    double sum = 0;
    for (int i = -60; i <= 60; ++i)
      sum += std::exp(-0.005 * i * i - 0.5 * std::pow((5 - std::exp(3 * u + 0.02 * i)) / 0.7, 2));
    return std::log(sum);
  };
  // The closed form is an approximation here. The slack is a tenth of the posterior's sd.
  test::check_mean(eb::sample_eup(eb::Problem{test::unit_cube(1), gp,
                                              eb::GaussianLikelihood::with_sd(test::vec({5}), 0.7)})
                       .draws,
                   test::first, test::quadrature_mean(log_expected, 0, 1), 0.002, 0.008);
}

#include "support/fixtures.hpp"

TEST_CASE("the hold-out check measures coverage and width, and never fits to a tested run",
          "[holdout]") {
  const eb::Matrix x = eb::latin_hypercube(test::unit_cube(1), 1000);
  const auto noise = eb::GaussianLikelihood::with_sd(test::vec({0}), 0.01);
  const auto fit = [](const eb::Matrix& inputs, const eb::Matrix&) {
    const test::Function distance = [inputs](const eb::Vector& u) {
      return test::vec({(inputs.array() - u[0]).abs().minCoeff()});
    };
    return eb::Simulator(distance, 1, 1);
  };
  // With y = u and a flat prior, the posterior is the noise about y. The second method halves it.
  const eb::Vector spread =
      0.01 * eb::Vector::LinSpaced(999, 0.001, 0.999).unaryExpr(&eb::detail::normal_quantile);
  const auto calibrate = [&](const auto&, const eb::GaussianLikelihood& likelihood, std::uint64_t) {
    const double y = likelihood.observed()[0];
    return std::vector{eb::Draws(spread.array() + y), eb::Draws(0.5 * spread.array() + y)};
  };
  const auto result = eb::check_holdout(x, x, noise, fit, calibrate, {.seed = 1});
  REQUIRE(result.runs.size() == 1000);
  CHECK_THAT(result.methods[0].overall_error, test::WithinRel(std::sqrt(0.09 / 1000), 0.2));
  CHECK_THAT(result.methods[0].overall_coverage, test::WithinAbs(0.9, 4 * std::sqrt(0.09 / 1000)));
  CHECK_THAT(result.methods[1].coverage[0], test::WithinAbs(0.589, 4 * std::sqrt(0.25 / 1000)));
  CHECK_THAT(result.methods[0].width[0], test::WithinRel(0.0329, 0.01));

  const auto nearest_run = [](const auto& emulator, const eb::GaussianLikelihood& likelihood,
                              std::uint64_t) {
    return std::vector{eb::Draws(emulator.predict(likelihood.observed()))};
  };
  const auto some = eb::check_holdout(x, x, eb::GaussianLikelihood::with_sd(test::vec({0}), 1e-14),
                                      fit, nearest_run, {.tests = 150});
  CHECK(some.runs.size() == 150);
  CHECK(some.methods[0].lower.minCoeff() > 1e-9);
  CHECK_THROWS_WITH(eb::check_holdout(x, x, noise, fit, calibrate, {.folds = 1}),
                    test::says("folds is 1"));
}

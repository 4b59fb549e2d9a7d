#include "support/fixtures.hpp"

TEST_CASE("a problem refuses parts that do not fit", "[core]") {
  CHECK_THROWS_WITH((eb::Problem{test::unit_cube(2), test::gap_gp(), eb::LogLikelihood{}}),
                    test::says("dimension 2 but the emulator has 1"));
  CHECK_THROWS_WITH((eb::Problem{test::unit_cube(1), test::gap_gp(),
                                 eb::GaussianLikelihood::with_sd(test::vec({1, 2}), 1)}),
                    test::says("2 observations but 1 outputs"));
  CHECK_THROWS_WITH(
      (eb::Problem{
          test::unit_cube(1), test::gap_gp(), eb::LogLikelihood{}, {.inputs = {"a", "b"}}}),
      test::says("names.inputs"));
}

TEST_CASE("a problem warns of extrapolation and of an observation out of reach", "[core]") {
  const eb::Vector x = eb::Vector::LinSpaced(12, 2000, 4000);
  const auto gp = eb::fit_gp(x, x / 1000, {.names = {{"speed"}, {"depth"}}});
  const auto problem = [&](double low, double high, double observed) {
    return eb::Problem{eb::UniformPrior{test::vec({low}), test::vec({high})}, gp,
                       eb::GaussianLikelihood::with_sd(test::vec({observed}), 0.05)};
  };
  CHECK(test::warns(problem(2850, 5900, 3).warnings(), "extrapolates in input 'speed'"));
  CHECK(
      test::warns(problem(2000, 4000, 30).warnings(), "output 'depth', 30, is far from every run"));
  CHECK(
      test::warns(eb::sample_eup(problem(2850, 5900, 3), {.draws = 50}).warnings, "extrapolates"));

  // Runs outside the prior, by rounding or by a lot, are still training data.
  for (const double low : {2000 + 1e-9, 2900.0}) {
    const auto result = eb::sample_eup(problem(low, 3999.9999999, 3.5), {.seed = 1});
    CHECK(result.warnings.empty());
    CHECK(result.draws.names() == std::vector<std::string>{"speed"});
    test::check_mean(result.draws, test::first, 3500, 1);
  }
}

TEST_CASE("a nugget that the likelihood ignores gets a warning if it matters", "[core]") {
  const auto warnings = [](double nugget) {
    const auto gp =
        eb::condition_gp<eb::Matern52>(test::vec({0, 0.5, 1}), test::vec({0, 1, 0}),
                                       {.length_scales = test::vec({1}), .nugget = nugget});
    return eb::Problem{test::unit_cube(1), gp, eb::LogLikelihood{}}.warnings();
  };
  CHECK(test::warns(warnings(1), "large enough to matter"));
  CHECK(warnings(0.01).empty());
}

TEST_CASE("draws check their shape and keep chains in order", "[core]") {
  const eb::Draws draws(test::vec({1, 2, 3, 4, 5, 6}), 2);
  CHECK(draws.variable(0).col(1) == test::vec({4, 5, 6}));
  CHECK_THROWS_WITH(eb::Draws(test::vec({1, 2, 3}), 2), test::says("multiple"));
  CHECK_THROWS_WITH(eb::Draws(test::vec({1, test::nan})), test::says("row 2, column 1"));
  CHECK_THROWS_AS(draws.variable(1), eb::InputError);
}

TEST_CASE("work too large for memory is refused before it is allocated", "[core]") {
  const eb::Vector x = eb::Vector::LinSpaced(3'000'000, 0, 1);
  CHECK_THROWS_WITH(eb::fit_gp(x, x), test::says("GB of memory"));
  CHECK_THROWS_WITH(eb::latin_hypercube(test::unit_cube(2), eb::Index{1} << 50),
                    test::says("GB of memory"));
  CHECK_THROWS_WITH(eb::sample_eup(test::gap_problem(), {.draws = eb::Index{1} << 44}),
                    test::says("GB of memory"));
  CHECK_THROWS_WITH(eb::sample_ep(test::gap_problem(), {.trajectories = eb::Index{1} << 44}),
                    test::says("GB of memory"));
  CHECK_THROWS_WITH(eb::grid_posteriors(test::gap_problem(), {.cells = eb::Index{1} << 44}),
                    test::says("GB of memory"));
}

const void* version_in_second_unit();

TEST_CASE("two source files include every header and link", "[core]") {
  CHECK(version_in_second_unit() == &eb::version);
}

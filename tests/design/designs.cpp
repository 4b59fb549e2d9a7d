#ifndef _LIBCPP_VERSION
#include <boost/random/sobol.hpp>
#endif

#include "support/fixtures.hpp"

namespace {

bool one_run_per_slice(const eb::Matrix& cube) {
  const auto runs = static_cast<double>(cube.rows());
  eb::Matrix slices = (cube * runs).array().floor();
  for (auto column : slices.colwise()) std::sort(column.begin(), column.end());
  return test::largest(slices.colwise() - eb::Vector::LinSpaced(cube.rows(), 0, runs - 1)) == 0;
}

double closest_pair(const eb::Matrix& runs) {
  double least = test::inf;
  for (eb::Index i = 1; i < runs.rows(); ++i) {
    least = std::min(least, (runs.topRows(i).rowwise() - runs.row(i)).rowwise().norm().minCoeff());
  }
  return least;
}

}  // namespace

TEST_CASE("designs have one run in each slice of the prior", "[design]") {
  CHECK(one_run_per_slice(eb::latin_hypercube(test::unit_cube(3), 17, {.seed = 1})));
  CHECK(
      one_run_per_slice(eb::latin_hypercube(test::unit_cube(3), 17, {.maximin = true, .seed = 1})));
  CHECK(one_run_per_slice(eb::sobol(test::unit_cube(5), 64, {.seed = 1})));
  const eb::Matrix normal =
      eb::latin_hypercube(eb::GaussianPrior{test::vec({3}), test::vec({4})}, 20);
  CHECK(one_run_per_slice(((normal.array() - 3) / 2).unaryExpr(&eb::detail::normal_cdf)));
  CHECK(eb::sobol(test::unit_cube(2), 9, {.seed = 1}) ==
        eb::sobol(test::unit_cube(2), 20, {.seed = 1}).topRows(9));
  CHECK(eb::sobol(test::unit_cube(2), 9, {.seed = 1}) !=
        eb::sobol(test::unit_cube(2), 9, {.seed = 2}));
  CHECK_THROWS_WITH(eb::sobol(test::unit_cube(2), 0), test::says("runs is 0"));
}

// Boost 1.74's generator does not compile with libc++.
#ifndef _LIBCPP_VERSION
TEST_CASE("Sobol points are Boost's, after a digital shift", "[design]") {
  const eb::Matrix points = eb::sobol(test::unit_cube(40), 3000, {.seed = 1});
  const auto bits = [&](eb::Index i, eb::Index k) {
    return static_cast<std::uint64_t>(points(i, k) * 0x1p52);
  };
  boost::random::sobol sequence(40);
  int different = 0;
  for (eb::Index i = 1; i < points.rows(); ++i) {
    for (eb::Index k = 0; k < 40; ++k)
      different += (bits(i, k) ^ bits(0, k)) != sequence() >> 12U ? 1 : 0;
  }
  CHECK(different == 0);
}
#endif

TEST_CASE("a maximin hypercube is better spread than any of 100 plain ones", "[design]") {
  const double spread =
      closest_pair(eb::latin_hypercube(test::unit_cube(3), 30, {.maximin = true}));
  for (unsigned seed = 0; seed < 100; ++seed) {
    CHECK(closest_pair(eb::latin_hypercube(test::unit_cube(3), 30, {.seed = seed})) < spread);
  }
}

TEST_CASE("suggested runs reduce the variance by what they promise, and by the most", "[design]") {
  const auto gp = test::gap_gp();
  const eb::Draws posterior(eb::Vector::LinSpaced(41, 0.5, 0.9));
  const auto variance_after = [&](const eb::Matrix& runs) {
    return gp.with_runs(runs, eb::Vector::Zero(runs.rows()))
               .predict_rows(posterior.matrix())
               .latent_variance.sum() /
           gp.predict_rows(posterior.matrix()).latent_variance.sum();
  };
  const eb::Suggestions next = eb::suggest_runs(test::gap_problem(), posterior, 3);
  for (eb::Index i = 0; i < 3; ++i)
    CHECK_THAT(next.variance_left[i],
               test::WithinAbs(variance_after(next.inputs.topRows(i + 1)), 1e-6));
  for (const double other : posterior.matrix().col(0))
    CHECK(variance_after(test::vec({other})) > next.variance_left[0] - 1e-8);
  CHECK_THROWS_AS(eb::suggest_runs(test::gap_problem(), posterior, 0), eb::InputError);
}

#include "emubayes/diagnostics/coverage.hpp"

#include <boost/math/special_functions/gamma.hpp>
#include <cmath>

#include "emubayes/core/random.hpp"
#include "support/catch.hpp"

namespace eb = emubayes;

namespace {

/// Draws with mean (1, -2) and covariance scale^2 [4 2; 2 2].
eb::Matrix coverage_draws(eb::Index count, double scale, eb::Rng& rng) {
  eb::Matrix draws(count, 2);
  for (eb::Index i = 0; i < count; ++i) {
    const double z = rng.normal();
    draws(i, 0) = 1 + 2 * scale * z;
    draws(i, 1) = -2 + scale * (z + rng.normal());
  }
  return draws;
}

}  // namespace

TEST_CASE("chi-squared quantiles match Boost's distribution function", "[coverage]") {
  for (const eb::Index freedom : {1, 2, 3, 6, 7, 100, 3001}) {
    for (const double p : {0.01, 0.5, 0.9, 0.999999}) {
      const double x = eb::detail::chi_squared_quantile(freedom, p);
      CHECK_THAT(boost::math::gamma_p(static_cast<double>(freedom) / 2, x / 2),
                 test::WithinAbs(p, 1e-10));
    }
  }
}

TEST_CASE("an ellipsoid of half the width covers 1 - (1 - level)^(1/4)", "[coverage]") {
  constexpr eb::Index count = 40000;
  eb::Rng rng{1};
  const eb::Matrix exact = coverage_draws(count, 2, rng);
  const eb::Gaussian narrow{eb::Vector{{1.0, -2.0}}, eb::Matrix{{4, 2}, {2, 2}}};
  const eb::Vector levels{{0, 0.5, 0.9, 1}};
  const eb::Vector by_moments = eb::ellipsoid_coverage(narrow, exact, levels);
  const eb::Vector by_draws = eb::ellipsoid_coverage(coverage_draws(count, 1, rng), exact, levels);
  // Each sample contributes a standard error of at most this.
  const double error = 0.5 / std::sqrt(count);
  for (eb::Index i = 0; i < 3; ++i) {
    const double expected = 1 - std::pow(1 - levels[i], 0.25);
    CHECK_THAT(by_moments[i], test::WithinAbs(expected, 4 * error));
    CHECK_THAT(by_draws[i], test::WithinAbs(expected, 4 * std::sqrt(2) * error));
  }
  CHECK(by_moments[3] == 1);

  const eb::Matrix skewed = (0.3 * exact).array().exp();
  CHECK(eb::ellipsoid_coverage(skewed, skewed, levels).isApprox(levels, 1e-4));

  CHECK_THROWS_WITH(eb::ellipsoid_coverage(narrow, exact, 90 * levels), test::says("levels"));
  CHECK_THROWS_WITH(eb::ellipsoid_coverage(narrow, eb::Matrix::Ones(2, 5), levels),
                    test::says("5 columns"));
  CHECK_THROWS_WITH(eb::ellipsoid_coverage(eb::Matrix::Constant(9, 2, 0.1), exact, levels),
                    test::says("singular"));
}

TEST_CASE("highest-density regions take the most probable cells", "[coverage]") {
  const eb::Vector approximation{{1.0, 6.0, 0.0, 3.0}};
  const eb::Vector exact{{0.4, 0.1, 0.3, 0.2}};
  const eb::Vector levels{{0, 0.5, 0.9, 0.95, 1}};
  CHECK(eb::highest_density_coverage(approximation, exact, levels)
            .isApprox(eb::Vector{{0, 0.1, 0.3, 0.7, 0.7}}));
  CHECK(eb::highest_density_coverage(eb::Vector::Ones(4), exact, levels)
            .isApprox(eb::Vector{{0, 0.5, 1, 1, 1}}));
  CHECK_THROWS_WITH(eb::highest_density_coverage(-exact, exact, levels), test::says("cell 1"));
  CHECK_THROWS_WITH(eb::highest_density_coverage(exact, 0 * exact, levels), test::says("no mass"));
  CHECK_THROWS_WITH(eb::highest_density_coverage(exact, levels, levels), test::says("size 5"));
}

TEST_CASE("total variation is half the L1 distance", "[coverage]") {
  const eb::Vector p{{0.5, 0.5, 0}};
  CHECK(eb::total_variation(p, 8 * p) == 0);
  CHECK(eb::total_variation(p, eb::Vector{{0.25, 0.5, 0.25}}) == 0.25);
  CHECK(eb::total_variation(p, eb::Vector{{0.0, 0.0, 1.0}}) == 1);
  CHECK_THROWS_AS(eb::total_variation(p, eb::Vector::Ones(2)), eb::InputError);
  CHECK_THROWS_AS(eb::total_variation(p, p * std::nan("")), eb::InputError);
}

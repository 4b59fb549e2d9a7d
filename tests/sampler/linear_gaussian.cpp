#include "support/fixtures.hpp"

namespace {

/// Three observations of two inputs, with an emulator error of rank two.
auto linear_problem() {
  const eb::Matrix root{{0.9, 0}, {0.3, 0.6}, {-0.3, 0.9}};
  return eb::Problem{
      eb::GaussianPrior{test::vec({0.5, -1}), eb::Matrix{{1, 0.3}, {0.3, 2}}},
      eb::AffineEmulator{eb::Matrix{{1, 0.5}, {-0.5, 1}, {0.3, 0.3}}, test::vec({0.4, -0.2, 0.1}),
                         eb::detail::outer_square(root)},
      eb::GaussianLikelihood::with_sd(test::vec({2, 1, -0.5}), test::vec({0.5, 0.6, 0.7}))};
}

}  // namespace

TEST_CASE("the closed forms agree with the corrected Proposition 6", "[linear]") {
  const double s = 1.5;
  const double q = 0.8;
  const double sigma = 0.5;
  const double c = 2;
  const eb::LinearGaussian law(
      eb::Problem{eb::GaussianPrior{test::vec({0.3}), test::vec({c * c})},
                  eb::AffineEmulator{test::vec({s}), test::vec({0.7}), test::vec({q * q})},
                  eb::GaussianLikelihood::with_sd(test::vec({2}), sigma)});
  const double lambda = 1 / (1 / (c * c) + s * s / (sigma * sigma));
  const double alpha = lambda * (s * 2 / (sigma * sigma) + 0.3 / (c * c));
  const double wide = sigma * sigma + q * q;
  const double lambda_eup = 1 / (1 / (c * c) + s * s / wide);
  const auto check = [](const eb::Gaussian& given, double mean, double variance) {
    CHECK_THAT(given.mean[0], test::WithinRel(mean, 1e-12));
    CHECK_THAT(given.covariance(0, 0), test::WithinRel(variance, 1e-12));
  };
  check(law.exact(), alpha, lambda);
  check(law.plug_in(), alpha - lambda * s * 0.7 / (sigma * sigma), lambda);
  check(law.ep(), alpha - lambda * s * 0.7 / (sigma * sigma),
        lambda + std::pow(q * s * lambda / (sigma * sigma), 2));
  check(law.eup(), lambda_eup * (s * 1.3 / wide + 0.3 / (c * c)), lambda_eup);
}

TEST_CASE("every sampler matches its closed form on a linear Gaussian problem", "[linear]") {
  const auto problem = linear_problem();
  const eb::LinearGaussian law(problem);
  SECTION("exact") {
    const test::Function f = [&](const eb::Vector& u) -> eb::Vector {
      return problem.emulator().matrix() * u;
    };
    test::check_gaussian(
        eb::sample_exact(eb::Problem{problem.prior(), eb::Simulator(f, 2, 3), problem.likelihood()},
                         {.seed = 1})
            .draws,
        law.exact());
  }
  SECTION("plug-in") {
    test::check_gaussian(eb::sample_plug_in(problem, {.seed = 1}).draws, law.plug_in());
  }
  SECTION("EUP") { test::check_gaussian(eb::sample_eup(problem, {.seed = 1}).draws, law.eup()); }
  SECTION("pseudo-marginal") {
    test::check_gaussian(eb::sample_pseudo_marginal(problem, {.thin = 40, .seed = 1}).draws,
                         law.eup());
  }
  SECTION("EP") {
    test::check_gaussian(eb::sample_ep(problem, {.gap = false, .seed = 1}).draws, law.ep());
  }
  SECTION("MwMC") {
    test::check_gaussian(eb::sample_mwmc(problem, {.warmup = 300, .seed = 1}).draws, law.ep());
  }
  SECTION("MwG") {
    const auto evidence = [&](const eb::Vector& z) { return law.log_evidence(z); };
    test::check_gaussian(eb::sample_mwg(problem, evidence, {.thin = 30, .seed = 1}).draws,
                         law.ep());
  }
  SECTION("RKpCN, better as rho nears 1") {
    const auto draws = [&](double rho) {
      return eb::sample_rkpcn(problem, {.rho = rho, .anchors = 0, .draws = 2000, .seed = 1}).draws;
    };
    const eb::Draws slow = draws(0.999);
    test::check_gaussian(slow, law.ep());
    CHECK(eb::gaussian_wasserstein(eb::fit_gaussian(draws(0.5).matrix()), law.ep()) >
          2 * eb::gaussian_wasserstein(eb::fit_gaussian(slow.matrix()), law.ep()));
    CHECK_THROWS_WITH(draws(1), test::says("finite-dimensional"));
  }
  SECTION("grid") {
    const auto grid = eb::grid_posteriors(
        problem,
        {.cells = 40, .lower = test::vec({-5, -5}), .upper = test::vec({6, 6}), .seed = 1});
    CHECK(test::largest(grid.points.transpose() * grid.eup - law.eup().mean) < 1e-6);
    CHECK(test::largest(grid.points.transpose() * grid.ep - law.ep().mean) <
          4 * std::sqrt(test::largest(law.ep().covariance) / 4000));
    CHECK_THROWS_WITH(eb::grid_posteriors(problem), test::says("must be finite"));
  }
}

TEST_CASE("a likelihood with no closed form gets the EUP all the same", "[linear]") {
  // Three counts that sum to 21, with a rate of exp(f).
  const test::AnyLikelihood poisson{
      [](const eb::Vector&, const eb::Vector& f) { return 21 * f[0] - 3 * std::exp(f[0]); }};
  const auto gp = eb::condition_gp<eb::Matern52>(test::vec({0, 0.2, 1}), test::vec({0, 1, 3}),
                                                 {.mean = 1, .length_scales = test::vec({0.4})});
  const double expected = test::quadrature_mean(
      [&](double u) {
        const eb::Moments f = gp.moments(test::vec({u}));
        double sum = 0;
        for (int i = -120; i <= 120; ++i) {
          sum += std::exp(-0.5 * std::pow(0.05 * i, 2) +
                          poisson.log_likelihood({}, f.mean + 0.05 * i * f.variance.cwiseSqrt()));
        }
        return std::log(sum);
      },
      0, 1);
  test::check_mean(
      eb::sample_eup(eb::Problem{test::unit_cube(1), gp, poisson}, {.draws = 4000, .seed = 1})
          .draws,
      test::first, expected, 0.005);
}

TEST_CASE("the EUP adds the nugget and the emulator's variance to the noise", "[linear]") {
  const auto gp =
      eb::condition_gp<eb::Matern52>(test::vec({0, 0.2, 1}), test::vec({0, 1, 1.5}),
                                     {.length_scales = test::vec({0.3}), .nugget = 0.02});
  const double expected = test::quadrature_mean(
      [&](double u) {
        const eb::Moments f = gp.moments(test::vec({u}));
        const double variance = 0.01 + 0.02 + f.variance[0];
        return -0.5 * (std::pow(f.mean[0] - 0.9, 2) / variance + std::log(variance));
      },
      0, 1);
  const eb::Problem problem{test::unit_cube(1), gp,
                            eb::GaussianLikelihood::with_sd(test::vec({0.9}), 0.1)};
  test::check_mean(eb::sample_eup(problem, {.draws = 4000, .seed = 1}).draws, test::first, expected,
                   0.003);
}

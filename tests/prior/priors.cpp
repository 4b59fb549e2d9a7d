#include <boost/math/distributions/beta.hpp>
#include <boost/math/distributions/binomial.hpp>
#include <boost/math/distributions/cauchy.hpp>
#include <boost/math/distributions/exponential.hpp>
#include <boost/math/distributions/gamma.hpp>
#include <boost/math/distributions/inverse_gamma.hpp>
#include <boost/math/distributions/laplace.hpp>
#include <boost/math/distributions/lognormal.hpp>
#include <boost/math/distributions/normal.hpp>
#include <boost/math/distributions/poisson.hpp>
#include <boost/math/distributions/weibull.hpp>
#include "support/fixtures.hpp"
#include "support/user_types.hpp"

namespace {

template <eb::Prior P>
eb::Draws prior_sample(const P& prior) {
  eb::Rng rng{1};
  return eb::Draws(eb::detail::prior_columns(prior, 8000, rng).transpose());
}

template <eb::Distribution D>
void check_marginal(const D& law) {
  const eb::IndependentPrior prior{law};
  for (const double p : {0.001, 0.3, 0.99}) {
    const double x = quantile(law, p);
    CHECK_THAT(prior.log_density(test::vec({x})), test::WithinAbs(std::log(pdf(law, x)), 1e-10));
    CHECK_THAT(prior.quantile(test::vec({p}))[0], test::WithinRel(x, 1e-12));
  }
}

}  // namespace

TEST_CASE("the uniform prior", "[prior]") {
  const eb::UniformPrior prior{test::vec({0, 10}), test::vec({2, 14})};
  CHECK_THAT(prior.log_density(test::vec({2, 10})), test::WithinRel(-std::log(8.0), 1e-14));
  CHECK(prior.log_density(test::vec({2.1, 11})) == -test::inf);
  CHECK(prior.log_density(test::vec({test::nan, 11})) == -test::inf);
  test::check_gaussian(prior_sample(prior),
                       {test::vec({1, 12}), test::vec({1.0 / 3, 4.0 / 3}).asDiagonal()});
  CHECK_THROWS_WITH((eb::UniformPrior{test::vec({1}), test::vec({1})}),
                    test::says("lower must be below upper"));
  CHECK_THROWS_AS((eb::UniformPrior{test::vec({1}), test::vec({test::inf})}), eb::InputError);
  CHECK_THROWS_AS(prior.quantile(test::vec({0.5, 1.5})), eb::InputError);
  CHECK_THROWS_AS(prior.log_density(test::vec({0.5})), eb::InputError);
}

TEST_CASE("the Gaussian prior", "[prior]") {
  const eb::Gaussian law{test::vec({1, -2}), eb::Matrix{{4, 2}, {2, 2}}};
  const eb::GaussianPrior prior{law.mean, law.covariance};
  CHECK_THAT(prior.log_density(test::vec({3, -2})),
             test::WithinAbs(-1 - std::log(4 * std::numbers::pi), 1e-13));
  test::check_gaussian(prior_sample(prior), law);
  CHECK(test::largest(eb::fit_gaussian(eb::sobol(prior, 4096)).covariance - law.covariance) < 0.02);
  CHECK_THROWS_WITH((eb::GaussianPrior{law.mean, eb::Matrix{{1, 2}, {2, 1}}}),
                    test::says("indefinite"));
}

TEST_CASE("Boost's distributions serve as marginals, far into their tails", "[prior]") {
  namespace bm = boost::math;
  check_marginal(bm::normal(1, 2));
  check_marginal(bm::lognormal(1, 0.5));
  check_marginal(bm::exponential(3));
  check_marginal(bm::laplace(1, 2));
  check_marginal(bm::gamma_distribution<>(2.5, 3));
  check_marginal(bm::inverse_gamma(2.5, 3));
  check_marginal(bm::weibull(1.5, 2));
  check_marginal(bm::beta_distribution<>(0.5, 3));
  check_marginal(bm::cauchy(1, 2));
  const eb::IndependentPrior prior{bm::normal(0, 1), bm::gamma_distribution<>(2, 1)};
  CHECK_THAT(
      prior.log_density(test::vec({100, 2000})),
      test::WithinRel(-5000 - 0.5 * std::log(2 * std::numbers::pi) + std::log(2000) - 2000, 1e-13));
  CHECK(prior.log_density(test::vec({0, -1})) == -test::inf);
  CHECK(prior.upper() == test::vec({test::inf, test::inf}));
}

TEST_CASE("truncation renormalises, and draws from the truncated law", "[prior]") {
  const eb::TruncatedPrior half{eb::IndependentPrior{boost::math::normal(0, 1)}, test::vec({0}),
                                test::vec({test::inf})};
  CHECK_THAT(half.log_density(test::vec({1})),
             test::WithinAbs(-0.5 + 0.5 * std::log(2 / std::numbers::pi), 1e-13));
  test::check_mean(prior_sample(half), test::first, std::sqrt(2 / std::numbers::pi), 0.01);

  const eb::TruncatedPrior tail{eb::GaussianPrior{test::vec({0}), test::vec({1})}, test::vec({10}),
                                test::vec({11})};
  test::check_mean(prior_sample(tail), test::first,
                   test::quadrature_mean([](double u) { return -u * u / 2; }, 10, 11), 0.002);

  // A quadrant of a normal with correlation r has mass 1/4 + asin(r) / (2 pi), and each
  // coordinate has the mean (1 + r) / (2 sqrt(2 pi) mass).
  const eb::GaussianPrior base{test::vec({0, 0}), eb::Matrix{{1, 0.5}, {0.5, 1}}};
  const eb::TruncatedPrior quadrant{base, test::vec({0, 0}), test::vec({test::inf, test::inf})};
  CHECK_THAT(quadrant.log_density(test::vec({1, 1})) - base.log_density(test::vec({1, 1})),
             test::WithinAbs(std::log(3), 0.01));
  test::check_mean(prior_sample(quadrant), test::first, 4.5 / (2 * std::sqrt(2 * std::numbers::pi)),
                   0.01);

  test::check_mean(
      prior_sample(eb::TruncatedPrior{test::RampPrior{}, test::vec({0}), test::vec({0.5})}),
      test::first, 1.0 / 3, 0.002);
  CHECK_THROWS_WITH((eb::TruncatedPrior{test::unit_cube(1), test::vec({2}), test::vec({3})}),
                    test::says("leave out all"));
  CHECK_THROWS_WITH((eb::TruncatedPrior{base, test::vec({6, 6}), test::vec({7, 7})}),
                    test::says("at least 1e-4"));
}

TEST_CASE("a discrete distribution is refused as a prior", "[prior]") {
  CHECK_THROWS_WITH(eb::IndependentPrior{boost::math::poisson(3)}, test::says("discrete"));
  CHECK_THROWS_WITH(eb::IndependentPrior{boost::math::binomial(5, 0.5)}, test::says("discrete"));
}

TEST_CASE("marginals can be truncated, stretched and exponentiated", "[prior]") {
  const eb::Marginal lognormal = eb::Marginal::normal(1, 0.5).exponentiated();
  const eb::Marginal half = eb::Marginal::half_normal(2);
  const eb::Marginal beta = eb::Marginal(boost::math::beta_distribution(2.0, 1.0)).stretched(1, 4);
  const eb::Marginal decades = eb::Marginal::log_uniform(0.01, 100);
  CHECK_THAT(lognormal.log_density(3),
             test::WithinRel(std::log(pdf(boost::math::lognormal(1, 0.5), 3)), 1e-12));
  CHECK_THAT(half.log_density(3),
             test::WithinRel(std::log(2 * pdf(boost::math::normal(0, 2), 3)), 1e-12));
  CHECK_THAT(half.inverse(0.5), test::WithinRel(2 * 0.6744897501960817, 1e-12));
  CHECK_THAT(beta.tail(3), test::WithinRel(0.25, 1e-12));
  CHECK_THAT(beta.log_density(3), test::WithinRel(std::log(0.25), 1e-12));
  CHECK_THAT(decades.logarithm().log_density(2), test::WithinRel(-std::log(std::log(1e4)), 1e-12));
  CHECK_THAT(decades.tail(10), test::WithinRel(0.75, 1e-12));
  CHECK_THAT(decades.log_density(1), test::WithinRel(-std::log(std::log(1e4)), 1e-12));
  for (const eb::Marginal& law :
       {lognormal, half, half.logarithm(), beta, decades, half.truncated(20, 30)}) {
    for (const bool above : {false, true})
      CHECK_THAT(law.tail(law.inverse(0.3, above), above), test::WithinRel(0.3, 1e-9));
  }
  CHECK_THROWS_WITH(half.truncated(-2, -1), test::says("leave nothing"));
  CHECK_THROWS_WITH(eb::Marginal::log_uniform(0, 1), test::says("lower is 0"));
}

#include <Eigen/Cholesky>
#include "support/fixtures.hpp"
#include "support/reference.hpp"

namespace {

double dense_log_normal(const eb::Vector& residual, const eb::Matrix& covariance) {
  const Eigen::LLT<eb::Matrix> factor(covariance);
  return -0.5 * (residual.dot(factor.solve(residual)) +
                 static_cast<double>(residual.size()) * std::log(2 * std::numbers::pi)) -
         factor.matrixLLT().diagonal().array().log().sum();
}

}  // namespace

TEST_CASE("clipped expectations match the reference", "[likelihood][reference]") {
  const test::Reference table("clipped.csv");
  for (eb::Index i = 0; i < table.rows(); ++i) {
    const eb::ClippedLogLikelihood likelihood{table.number(i, "bound")};
    const eb::Vector mean = test::vec({table.number(i, "mean")});
    const eb::Vector variance = test::vec({std::pow(table.number(i, "sd"), 2)});
    const double density = table.number(i, "log_expected_density");
    const double value = table.number(i, "expected_clipped_value");
    CHECK_THAT(likelihood.log_expected(mean, mean, variance),
               test::WithinAbs(density, 1e-12 * (1 + std::abs(density))));
    CHECK_THAT(likelihood.log_plug_in(mean, mean, variance),
               test::WithinAbs(value, 1e-12 * (1 + std::abs(value))));
  }
  const eb::ClippedLogLikelihood likelihood{1.0};
  CHECK(likelihood.log_expected(test::vec({0}), test::vec({3}), test::vec({0})) == 1);
  CHECK(std::isnan(likelihood.log_likelihood(test::vec({0}), test::vec({test::nan}))));
}

TEST_CASE("the projected Gaussian likelihood equals the dense one", "[likelihood]") {
  eb::Rng rng{1};
  const auto random = [&](eb::Index rows, eb::Index columns) {
    return eb::Matrix(rng.normals(rows * columns).reshaped(rows, columns));
  };
  for (const eb::Index latents : {1, 3, 5, 7}) {
    const eb::Matrix noise = eb::detail::outer_square(random(5, 8));
    const eb::OutputMap map{rng.normals(5), random(5, latents),
                            eb::detail::outer_square(random(5, 2))};
    const eb::Vector observed = rng.normals(5);
    const eb::Vector mean = rng.normals(latents);
    const eb::Vector variance = rng.normals(latents).cwiseAbs2();
    const auto projected = eb::detail::Access::projected(
        eb::GaussianLikelihood::with_covariance(observed, noise), map);
    const eb::Vector residual = observed - map.offset - map.weights * mean;
    const eb::Matrix spread =
        eb::detail::outer_square(map.weights * variance.cwiseSqrt().asDiagonal());
    CHECK_THAT(projected.log_likelihood(mean, mean),
               test::WithinAbs(dense_log_normal(residual, noise + map.noise_covariance), 1e-10));
    CHECK_THAT(
        projected.log_expected(mean, mean, variance),
        test::WithinAbs(dense_log_normal(residual, noise + map.noise_covariance + spread), 1e-10));
  }
}

TEST_CASE("the Gaussian likelihood, with outputs seen twice or never", "[likelihood]") {
  const auto plain = eb::GaussianLikelihood::with_sd(test::vec({1, 2}), test::vec({2, 3}));
  CHECK_THAT(
      plain.log_expected({}, test::vec({0, 0}), test::vec({1, 7})),
      test::WithinAbs(dense_log_normal(test::vec({1, 2}), test::vec({5, 16}).asDiagonal()), 1e-13));
  CHECK_THAT(plain.max_log_likelihood(), test::WithinAbs(-std::log(12 * std::numbers::pi), 1e-13));
  const auto twice = plain.observing({2, 2});
  CHECK_THAT(
      twice.log_likelihood({}, test::vec({9, 9, 1})),
      test::WithinAbs(dense_log_normal(test::vec({0, 1}), test::vec({4, 9}).asDiagonal()), 1e-13));
  CHECK_THAT(
      twice.log_expected({}, test::vec({9, 9, 1}), test::vec({5, 5, 1})),
      test::WithinAbs(dense_log_normal(test::vec({0, 1}), eb::Matrix{{5, 1}, {1, 10}}), 1e-13));
  CHECK_THROWS_AS(twice.log_likelihood({}, test::vec({1, 2})), eb::InputError);
}

TEST_CASE("a bad noise covariance gets an error that says how", "[likelihood]") {
  const auto make = [](const eb::Matrix& covariance) {
    return eb::GaussianLikelihood::with_covariance(test::vec({0, 0}), covariance);
  };
  CHECK_THROWS_WITH(make(eb::Matrix{{1, 0.5}, {0.4, 1}}), test::says("not symmetric"));
  CHECK_THROWS_WITH(make(eb::Matrix{{1, 2}, {2, 1}}), test::says("indefinite"));
  CHECK_THROWS_WITH(make(eb::Matrix::Identity(3, 3)), test::says("size must be 2 by 2"));
  CHECK_THROWS_WITH(eb::GaussianLikelihood::with_sd(test::vec({0, 0}), test::vec({1, 0})),
                    test::says("sd has 0 at entry 2"));
  CHECK_THROWS_AS(eb::GaussianLikelihood::with_sd(test::vec({test::nan}), 1), eb::InputError);
}

TEST_CASE("an emulated log-posterior does not apply the prior again", "[likelihood]") {
  const auto gp = test::gap_gp();
  const eb::GaussianPrior unbounded{test::vec({0.1}), test::vec({0.04})};
  const eb::TruncatedPrior prior{unbounded, test::vec({0}), test::vec({1})};
  const eb::Problem problem{prior, gp, eb::LogPosterior{}};
  test::check_mean(eb::sample_eup(problem, {.seed = 1}).draws, test::upper_half, 0.72479, 0.01);
  test::check_mean(eb::sample_eup(problem, {.draws = 4000, .seed = 1},
                                  eb::Pcn{test::vec({0.5}), test::vec({0.1}), 0.9})
                       .draws,
                   test::upper_half, 0.72479, 0.01);
  CHECK_THAT(eb::grid_posteriors(problem, {.trajectories = 16}).plug_in.tail(200).sum(),
             test::WithinAbs(0.09445, 1e-4));
  CHECK_THROWS_WITH((eb::Problem{unbounded, gp, eb::LogPosterior{}}),
                    test::says("bounded support"));
  const auto flat =
      eb::ClippedLogPosterior::with_posterior_bound([](const eb::Vector&) { return 0.0; });
  CHECK_THROWS_WITH((eb::Problem{unbounded, gp, flat}), test::says("bounded support"));
}

TEST_CASE("a clipped log-posterior adds the log prior to the likelihood's bound", "[likelihood]") {
  const auto gp = test::gap_gp();
  const eb::GaussianPrior prior{test::vec({0.3}), test::vec({0.09})};
  const eb::Problem problem{prior, gp, eb::ClippedLogPosterior::with_likelihood_bound(-1)};
  // E exp min(f, b) and E min(f, b), by quadrature over f.
  const auto average = [&](double u, bool expected) {
    const eb::Moments f = gp.moments(test::vec({u}));
    const double bound = -1 + prior.log_density(test::vec({u}));
    double sum = 0;
    for (int i = -160; i <= 160; ++i) {
      const double clipped = std::min(f.mean[0] + 0.05 * i * std::sqrt(f.variance[0]), bound);
      sum += 0.05 * std::exp(eb::detail::log_normal_pdf(0.05 * i)) *
             (expected ? std::exp(clipped) : clipped);
    }
    return expected ? std::log(sum) : sum;
  };
  test::check_mean(eb::sample_eup(problem, {.seed = 1}).draws, test::first,
                   test::quadrature_mean([&](double u) { return average(u, true); }, -2, 3), 0.006);
  test::check_mean(eb::sample_plug_in(problem, {.seed = 1}).draws, test::first,
                   test::quadrature_mean([&](double u) { return average(u, false); }, -2, 3),
                   0.006);
}

TEST_CASE("a log-posterior keeps the mass that it puts where the prior has none", "[likelihood]") {
  const eb::TruncatedPrior prior{eb::GaussianPrior{test::vec({0}), test::vec({1})},
                                 test::vec({-10}), test::vec({10})};
  const auto f = [](double u) { return std::max(-u * u / 0.18, -3.0); };
  const eb::Simulator<test::Function> emulator(
      [&](const eb::Vector& u) { return test::vec({f(u[0])}); }, 1, 1);
  const auto ep = eb::sample_ep(eb::Problem{prior, emulator, eb::LogPosterior{}},
                                {.trajectories = 300, .gap = false, .seed = 1});
  test::check_mean(
      ep.draws, [](const eb::Vector& u) { return std::abs(u[0]); }, test::quadrature_mean(f, 0, 10),
      0.08);
}

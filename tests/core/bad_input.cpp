#include <limits>

#include "support/fixtures.hpp"
#include "support/user_types.hpp"

namespace {

struct MisshapenPrior : test::RampPrior {
  static eb::Vector lower() { return test::vec({0, 0}); }
  static eb::Vector upper() { return test::vec({1}); }
  static eb::Vector quantile(const eb::Vector& /*p*/) { return test::vec({test::nan}); }
};

struct MisshapenRuns : test::MeanOnly {
  static eb::Matrix run_inputs() { return test::vec({0, 1}); }
  static eb::Matrix run_outputs() { return test::vec({0}); }
};

struct NoMembers : test::MeanOnly {
  static eb::Index member_count() { return 0; }
  static test::Function member(eb::Index /*i*/) { return predict; }
};

struct NegativeVariance : test::MeanOnly {
  static eb::Moments moments(const eb::Vector& u) { return {u, test::vec({-1})}; }
};

}  // namespace

TEST_CASE("a user's type that breaks its contract is refused", "[core]") {
  const eb::LogLikelihood likelihood;
  const eb::UniformPrior prior = test::unit_cube(1);
  CHECK_THROWS_WITH((eb::Problem{MisshapenPrior{}, test::MeanOnly{}, likelihood}),
                    test::says("lower() has size 2"));
  CHECK_THROWS_WITH((eb::TruncatedPrior{MisshapenPrior{}, prior.lower(), prior.upper()}),
                    test::says("lower() has size 2"));
  CHECK_THROWS_WITH(eb::sobol(MisshapenPrior{}, 3), test::says("quantiles, has nan"));
  CHECK_THROWS_WITH((eb::Problem{prior, MisshapenRuns{}, likelihood}),
                    test::says("run_outputs() has size 1"));
  CHECK_THROWS_WITH(eb::sample_eup(eb::Problem{prior, NoMembers{}, likelihood}),
                    test::says("member_count() is 0"));
  CHECK_THROWS_WITH(eb::sample_eup(eb::Problem{prior, NegativeVariance{}, likelihood}),
                    test::says("variance has -1"));
  const auto silent = [](const std::string&) { return std::vector<std::string>(2); };
  CHECK_THROWS_WITH(eb::sample_eup(test::gap_problem(), {.cluster = {0, 2, silent}}),
                    test::says("returned nothing for rank 0"));
}

TEST_CASE("a negative variance, or a covariance that is singular but for rounding, is refused",
          "[core]") {
  const eb::Vector one = test::vec({1});
  CHECK_THROWS_WITH(eb::LogLikelihood::log_expected(one, one, -one), test::says("variance has -1"));
  CHECK_THROWS_WITH(eb::ClippedLogLikelihood{0}.log_plug_in(one, one, -one),
                    test::says("variance has -1"));
  CHECK_THROWS_WITH(eb::GaussianLikelihood::with_sd(one, 1).log_expected(one, one, -one),
                    test::says("variance has -1"));
  const eb::Vector two = test::vec({1, 1});
  CHECK_THROWS_WITH((eb::AffineEmulator{two, two, eb::Matrix{{1e10, 0}, {0, -1}}}),
                    test::says("has -1"));
  for (const double scale : {1.0, 0.1, 7.0}) {
    const eb::Matrix singular = scale * eb::Matrix{{0.1, 0.3}, {0.3, 0.9}};
    CHECK_THROWS_WITH(eb::GaussianLikelihood::with_covariance(two, singular),
                      test::says("singular"));
    CHECK_THROWS_WITH((eb::GaussianPrior{two, singular}), test::says("singular"));
  }
}

TEST_CASE("huge sizes are refused, and overflow nothing", "[core]") {
  constexpr eb::Index most = std::numeric_limits<eb::Index>::max();
  const eb::Vector many = eb::Vector::Ones(4'000'000);
  const auto problem = test::gap_problem();
  const auto memory = test::says("GB of memory");
  CHECK_THROWS_WITH(eb::GaussianLikelihood::with_sd(many, 1), memory);
  CHECK_THROWS_WITH(eb::sinkhorn_wasserstein(many, many), memory);
  CHECK_THROWS_WITH(eb::grid_posteriors(problem, {.trajectories = most}), memory);
  CHECK_THROWS_WITH(eb::suggest_runs(problem, eb::Draws(test::vec({0.5})), most), memory);
  CHECK_THROWS_WITH(eb::sample_ep(problem, {.trajectories = most}), memory);
  CHECK_THROWS_WITH(eb::sample_eup(problem, {.draws = most}), test::says("at most 1e15"));
}

TEST_CASE("a grid warns when a posterior is narrower than its cells", "[core]") {
  const auto warnings = [](double sd) {
    const eb::Problem problem{test::unit_cube(1), test::gap_gp(),
                              eb::GaussianLikelihood::with_sd(test::vec({0}), sd)};
    return eb::grid_posteriors(problem, {.cells = 20, .trajectories = 50}).warnings;
  };
  CHECK(test::warns(warnings(1e-3), "too coarse"));
  CHECK_FALSE(test::warns(warnings(1), "too coarse"));
}

TEST_CASE("a correlated prior has infinite, not undefined, quantiles at 0 and 1", "[core]") {
  const eb::GaussianPrior prior{test::vec({0, 0}), eb::Matrix{{1, 0.5}, {0.5, 1}}};
  CHECK(prior.quantile(test::vec({0, 0.5})) == test::vec({-test::inf, -test::inf}));
}

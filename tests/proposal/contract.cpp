#include "support/fixtures.hpp"
#include "support/user_types.hpp"

namespace {

/// The target is far from each proposal's own centre, so a wrong Hastings term shows.
template <eb::Proposal Q>
void check_proposal(const Q& proposal) {
  const eb::Gaussian law{test::vec({3, 4}), eb::Matrix{{0.25, 0.15}, {0.15, 0.36}}};
  const eb::GaussianPrior target{law.mean, law.covariance};
  const auto problem =
      test::density_problem({test::vec({0, 0}), test::vec({9, 9})},
                            [&](const eb::Vector& u) { return target.log_density(u); });
  const auto result = eb::sample_exact(problem, {.thin = 12, .seed = 1}, proposal);
  test::check_gaussian(result.draws, law);
  CHECK(result.warnings.empty());
  CHECK(result.acceptance_rate > 0.05);
}

}  // namespace

TEST_CASE("every proposal leaves the target invariant", "[proposal]") {
  SECTION("random walk with sds") {
    check_proposal(eb::RandomWalk::with_sd(test::vec({0.7, 0.8})));
  }
  SECTION("random walk with a covariance") {
    check_proposal(eb::RandomWalk::with_covariance(eb::Matrix{{1, 0.5}, {0.5, 1}}));
  }
  SECTION("adaptive Metropolis") { check_proposal(eb::AdaptiveMetropolis{}); }
  SECTION("pCN") { check_proposal(eb::Pcn{test::vec({2, 3}), eb::Matrix::Identity(2, 2), 0.7}); }
  SECTION("a user's own") { check_proposal(test::ScaleProposal{}); }
}

TEST_CASE("pCN's Hastings term cancels a Gaussian prior", "[proposal]") {
  const eb::Matrix covariance{{2, 1}, {1, 3}};
  const eb::GaussianPrior prior{test::vec({1, 2}), covariance};
  eb::Rng rng{1};
  const eb::Vector from = test::vec({0, 5});
  eb::Vector to;
  const double hastings = eb::Pcn{prior.mean(), covariance, 0.3}.propose(from, to, rng);
  CHECK_THAT(hastings + prior.log_density(to) - prior.log_density(from), test::WithinAbs(0, 1e-13));
}

TEST_CASE("proposals refuse bad settings", "[proposal]") {
  CHECK_THROWS_WITH((eb::Pcn{test::vec({0}), test::vec({1}), 1.5}), test::says("step is 1.5"));
  CHECK_THROWS_AS(eb::RandomWalk::with_sd(test::vec({-1})), eb::InputError);
  CHECK_THROWS_WITH(
      eb::sample_eup(test::gap_problem(), {}, eb::RandomWalk::with_sd(test::vec({1, 1}))),
      test::says("the proposal has size 2"));
}

TEST_CASE("adaptation copes with posterior sds that differ by 1e6", "[proposal]") {
  const auto problem = test::density_problem(
      {test::vec({-10, -10}), test::vec({10, 10})},
      [](const eb::Vector& u) { return -0.5 * (u[0] * u[0] + std::pow((u[1] - 1) / 1e-6, 2)); });
  const auto result = eb::sample_exact(problem, {.seed = 1});
  test::check_gaussian(result.draws, {test::vec({0, 1}), test::vec({1, 1e-12}).asDiagonal()});
  CHECK(result.warnings.empty());
}

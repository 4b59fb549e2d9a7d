#include "support/fixtures.hpp"
#include "support/literal_rkpcn.hpp"

TEST_CASE("the tuned RKpCN step has the law of the paper's algorithm", "[rkpcn]") {
  const eb::Matrix x = eb::latin_hypercube(test::unit_cube(2), 6);
  const eb::Matrix y = test::run(
      [](const eb::Vector& u) { return test::vec({std::sin(4 * u[0]), u[0] * u[1]}); }, x);
  const eb::Hyperparameters known{.length_scales = test::vec({0.3, 0.5}), .nugget = 1e-10};
  const eb::Problem problem{test::unit_cube(2),
                            eb::condition_gp<eb::SquaredExponential>(x, y, known),
                            eb::GaussianLikelihood::with_sd(test::vec({0.5, 0.4}), 0.2)};
  // The stationary law, and the size of a step, both depend on rho and on the correlation of f.
  for (const double rho : {0.0, 0.7, 0.98}) {
    CAPTURE(rho);
    constexpr eb::Index steps = 160'000;
    const auto tuned = eb::sample_rkpcn(problem,
                                        {.rho = rho,
                                         .anchors = 0,
                                         .chains = 1,
                                         .warmup = 1000,
                                         .draws = steps,
                                         .thin = 1,
                                         .seed = 1},
                                        eb::RandomWalk::with_sd(test::vec({0.25, 0.25})));
    const test::LiteralRkpcn literal{{{x, y.col(0), known, false}, {x, y.col(1), known, false}},
                                     test::vec({0.5, 0.4}),
                                     0.2,
                                     0.25,
                                     rho};
    eb::Rng rng{2};
    auto state = literal.start(test::vec({0.5, 0.5}), rng);
    eb::Matrix path(steps, 2);
    for (eb::Index i = -1000; i < steps; ++i) {
      literal.step(state, rng);
      if (i >= 0) path.row(i) = state.u;
    }
    const auto features = [](const eb::Matrix& u) {
      const eb::Vector jumps = (u.bottomRows(steps - 1) - u.topRows(steps - 1)).rowwise().norm();
      eb::Matrix values(steps - 1, 6);
      values << u.topRows(steps - 1), u.topRows(steps - 1).cwiseAbs2(), jumps, jumps.cwiseSign();
      return eb::summarize(eb::Draws(values)).variables;
    };
    const auto ours = features(tuned.draws.matrix());
    const auto theirs = features(path);
    for (std::size_t k = 0; k < ours.size(); ++k) {
      CHECK(ours[k].mcse_mean < 0.007);
      CHECK_THAT(
          ours[k].mean,
          test::WithinAbs(theirs[k].mean, 4 * std::hypot(ours[k].mcse_mean, theirs[k].mcse_mean)));
    }
  }
}

TEST_CASE("RKpCN survives a proposal at the current point or at a run", "[rkpcn]") {
  struct Revisit {
    static double propose(const eb::Vector& from, eb::Vector& to, eb::Rng& rng) {
      to = rng.uniform() < 0.5 ? from : test::vec({rng.uniform() < 0.5 ? 0.0 : 1.0});
      return 0;
    }
  };
  const auto gp = eb::condition_gp<eb::Matern32>(test::vec({0, 1}), test::vec({0, std::log(3)}),
                                                 {.length_scales = test::vec({1})});
  const auto result = eb::sample_rkpcn(eb::Problem{test::unit_cube(1), gp, eb::LogLikelihood{}},
                                       {.seed = 1}, Revisit{});
  CHECK(result.invalid_densities == 0);
  test::check_mean(result.draws, test::first, 0.75, 0.01);
}

TEST_CASE("a chain's draws do not depend on the block it is in", "[rkpcn]") {
  const eb::Matrix x = eb::latin_hypercube(test::unit_cube(2), 19);
  const eb::Problem problem{
      test::unit_cube(2),
      eb::condition_gp<eb::Matern52>(x, x.cwiseAbs2(), {.length_scales = test::vec({0.3, 0.3})}),
      eb::GaussianLikelihood::with_sd(test::vec({0.3, 0.3}), 0.3)};
  // The wide steps so seldom land inside the prior that chains often sit out a turn.
  for (const double step : {0.1, 3.0}) {
    const auto draws = [&](eb::Index threads) {
      return eb::sample_rkpcn(problem,
                              {.anchors = 3,
                               .chains = 47,
                               .warmup = 0,
                               .draws = 20,
                               .thin = 50,
                               .threads = threads},
                              eb::RandomWalk::with_sd(test::vec({step, step})))
          .draws.matrix();
    };
    CHECK(test::largest(draws(1) - draws(47)) == 0);
  }
}

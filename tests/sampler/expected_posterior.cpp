#include "support/fixtures.hpp"

namespace {

/// A narrow mode with 70% of the mass, and a distant wider one with 30%.
double unequal_modes(const eb::Vector& u) {
  const auto mode = [&](double centre, double sd) {
    return -0.5 * (u.array() - centre).square().sum() / (sd * sd) -
           static_cast<double>(u.size()) * std::log(sd);
  };
  return eb::detail::log_add(std::log(0.7) + mode(0.8, 0.01), std::log(0.3) + mode(0.2, 0.02));
}

}  // namespace

TEST_CASE("separate modes get their right weights", "[ep]") {
  const auto problem = test::density_problem(test::unit_cube(2), unequal_modes);
  test::check_mean(eb::sample_ep(problem, {.trajectories = 400, .gap = false, .seed = 1}).draws,
                   test::upper_half, 0.7, 0.012);
  const auto chains = eb::sample_exact(problem, {.seed = 1});
  test::check_mean(chains.draws, test::upper_half, 0.7, 0.012);
  CHECK(chains.warnings.empty());
}

TEST_CASE("too few particles for a narrow mode in four dimensions give a warning", "[ep]") {
  const auto result =
      eb::sample_ep(test::density_problem(test::unit_cube(4), unequal_modes),
                    {.trajectories = 32, .gap = false, .seed = 1, .smc = {.particles = 128}});
  CHECK(test::warns(result.warnings, "Modes may have the wrong weights"));
}

TEST_CASE("R-hat tells when chains are held in different modes", "[ep]") {
  const auto result = eb::sample_exact(test::density_problem(test::unit_cube(2), unequal_modes),
                                       {.chains = 32, .draws = 100, .seed = 1},
                                       eb::RandomWalk::with_sd(test::vec({0.01, 0.01})));
  CHECK(test::warns(result.warnings, "not converged"));
}

TEST_CASE("SMC estimates the evidence, also where most of the prior has no density", "[ep]") {
  const auto problem = test::density_problem(test::unit_cube(2), [](const eb::Vector& u) {
    return u[0] < 0.1 ? -0.5 * std::pow((u[1] - 0.5) / 0.01, 2) : -test::inf;
  });
  const auto result = eb::sample_ep(
      problem, {.trajectories = 200, .gap = false, .seed = 1, .smc = {.particles = 256}});
  test::check_mean(eb::Draws(result.log_evidences.array().exp()), test::first,
                   0.001 * std::sqrt(2 * std::numbers::pi), 5e-5);
  CHECK(result.invalid_densities == 0);
}

TEST_CASE("an emulator without variance has no gap", "[ep]") {
  for (const eb::Index inputs : {1, 6}) {
    const auto problem = test::density_problem(test::unit_cube(inputs), [](const eb::Vector& u) {
      return -200 * (u.array() - 0.4).square().sum();
    });
    const auto result = eb::sample_ep(problem, {.trajectories = 500, .seed = 1});
    REQUIRE(result.gap.has_value());
    CAPTURE(*result.gap);
    CHECK(result.gap->verdict == eb::GapVerdict::no_gap);
    CHECK(result.health.healthy);
    test::check_gaussian(result.draws, {eb::Vector::Constant(inputs, 0.4),
                                        eb::Matrix::Identity(inputs, inputs) / 400});
  }
}

TEST_CASE("noise alone is never called a gap", "[ep]") {
  eb::Rng rng{1};
  for (const double noise : {0.3, 0.8, 2.0}) {
    const eb::Vector log_evidences = noise * rng.normals(500).array() - 0.5 * noise * noise;
    const auto gap =
        eb::detail::gap_report(log_evidences, eb::detail::Estimate{0, 0}, {noise, noise / 8});
    CHECK(gap.verdict == eb::GapVerdict::inconclusive);
    CHECK_THAT(gap.l1_bound, test::WithinAbs(gap.noise_floor, 4 * gap.l1_bound_error));
  }
}

TEST_CASE("an inner sampler that is too weak is reported", "[ep]") {
  const auto problem = test::density_problem(test::unit_cube(6), [](const eb::Vector& u) {
    return -1e5 * (u.array() - 0.4).square().sum();
  });
  const auto result =
      eb::sample_ep(problem, {.trajectories = 32, .draws_per_trajectory = 4, .smc = {8, 1}});
  CHECK_FALSE(result.health.healthy);
  CHECK(test::warns(result.warnings, "unhealthy"));
  CHECK(test::warns(eb::sample_mwmc(problem, {.trajectories = 8},
                                    eb::RandomWalk::with_sd(eb::Vector::Constant(6, 50)))
                        .warnings,
                    "unhealthy"));
}

TEST_CASE("the EP's MCSE matches the scatter of its estimates over seeds", "[ep]") {
  constexpr eb::Index seeds = 100;
  eb::Vector means(seeds);
  eb::Vector errors(seeds);
  for (eb::Index seed = 0; seed < seeds; ++seed) {
    const auto result = eb::sample_ep(
        test::gap_problem(),
        {.trajectories = 120, .gap = false, .seed = static_cast<std::uint64_t>(seed)});
    const auto summary = eb::summarize(result.draws).variables[0];
    means[seed] = summary.mean;
    errors[seed] = summary.mcse_mean;
  }
  // The sd of n normal values has a relative error of 1 / sqrt(2 n).
  CHECK_THAT(std::sqrt(eb::detail::sample_variance(means) / errors.cwiseAbs2().mean()),
             test::WithinAbs(1, 3.5 / std::sqrt(2.0 * seeds)));
}

TEST_CASE("the EP says what it could not check", "[ep]") {
  const auto progress = [](const eb::Progress& p) { return p.stage == "sampling"; };
  const auto unchecked =
      eb::sample_ep(test::gap_problem(), {.trajectories = 40, .progress = progress});
  CHECK_FALSE(unchecked.health.healthy);
  CHECK_FALSE(unchecked.gap.has_value());
  CHECK(test::warns(unchecked.warnings, "before the inner sampler was checked"));
  CHECK(test::warns(
      eb::sample_ep(test::gap_problem(), {.trajectories = 1, .draws_per_trajectory = 1000})
          .warnings,
      "only 1 trajectories"));
  CHECK_THAT(eb::detail::gap_report(eb::Vector::Zero(100), std::nullopt, {}).sentence,
             test::says("too rare to have been drawn"));
}

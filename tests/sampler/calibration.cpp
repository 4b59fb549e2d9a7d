#include "support/fixtures.hpp"

namespace {

using SbcProblem = eb::Problem<eb::UniformPrior, eb::GaussianProcess, eb::GaussianLikelihood>;

/// Simulation-based calibration: the truth comes from the prior and the simulator from the
/// emulator. Returns the chi-squared statistic of the truth's ranks among 9 draws, with 9 degrees
/// of freedom.
double rank_statistic(
    const std::function<eb::Draws(const SbcProblem&, const eb::ChainOptions&)>& sample,
    bool exact_simulator = false) {
  const eb::Matrix y{{0, 1}, {0.5, 0.5}, {1, 0}};
  const auto gp = eb::condition_gp<eb::Matern52>(
      test::vec({0, 0.1, 0.25}), y,
      {.variance = 2, .length_scales = test::vec({0.35}), .nugget = 1e-8});
  const auto noise = eb::GaussianLikelihood::with_sd(test::vec({0, 0}), 0.25);
  constexpr int replicates = 600;
  eb::Rng rng{1};
  eb::Vector counts = eb::Vector::Zero(10);
  for (int replicate = 0; replicate < replicates; ++replicate) {
    const eb::Vector truth = test::unit_cube(1).draw(rng);
    const eb::Vector f = exact_simulator ? gp.predict(truth) : gp.draw_trajectory(rng)(truth);
    const eb::Draws draws =
        sample({test::unit_cube(1), gp, noise.simulated(f, rng)}, {.chains = 3,
                                                                   .warmup = 200,
                                                                   .draws = 3,
                                                                   .thin = 100,
                                                                   .seed = rng(),
                                                                   .threads = 1,
                                                                   .smc = {24, 3}});
    ++counts[(draws.matrix().array() < truth[0]).count()];
  }
  return (counts.array() - replicates / 10.0).square().sum() / (replicates / 10.0);
}

/// Exceeded once in a thousand times.
constexpr double rank_limit = 27.9;

}  // namespace

TEST_CASE("the ranks of the truth are uniform under the exact samplers", "[sbc]") {
  CHECK(rank_statistic([](const auto& problem, const auto& options) {
          return eb::sample_eup(problem, options).draws;
        }) < rank_limit);
  CHECK(rank_statistic([](const auto& problem, const auto& options) {
          return eb::sample_pseudo_marginal(problem, options).draws;
        }) < rank_limit);
  const auto plug_in = [](const auto& problem, const auto& options) {
    return eb::sample_plug_in(problem, options).draws;
  };
  CHECK(rank_statistic(plug_in, true) < rank_limit);
  // Where the emulator has an error, ignoring it must show.
  CHECK(rank_statistic(plug_in) > rank_limit);
}

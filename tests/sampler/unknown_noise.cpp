#include <boost/math/distributions/inverse_gamma.hpp>
#include <cmath>
#include <string>
#include <vector>

#include "support/controls.hpp"

namespace {

const eb::Vector& repeated_values() {
  static const eb::Vector values =
      test::vec({0.42, 0.55, 0.47, 0.61, 0.38, 0.52, 0.49, 0.58, 0.44, 0.51, 0.6, 0.45});
  return values;
}

/// Those values, with an unknown variance whose prior is inverse gamma with shape 3 and scale 0.02.
struct UnknownVariance {
  static eb::IndependentPrior parameter_prior() { return {boost::math::inverse_gamma(3, 0.02)}; }
  static std::vector<std::string> parameter_names() { return {"variance"}; }
  static double log_likelihood(const eb::Vector& u, const eb::Vector& f) {
    return -0.5 * eb::detail::sum_over(12, [&](eb::Index i) {
      return std::log(u[1]) + std::pow(repeated_values()[i] - f[0], 2) / u[1];
    });
  }
};

}  // namespace

TEST_CASE("unknown noise has its conjugate posterior", "[controls]") {
  // The emulator is f(u) = u, exactly. The prior of u is flat as far as the data reach.
  const auto gp = eb::condition_gp<eb::Matern52>(
      test::vec({0, 1}), test::vec({0, 1}),
      {.variance = 0, .length_scales = test::vec({1}), .slopes = test::vec({1})});
  const double mean = eb::detail::mean_of(repeated_values());
  const double squares = 11 * eb::detail::sample_variance(repeated_values());
  // The variance's posterior is inverse gamma, and u is normal about the mean given it.
  const auto check = [&](const eb::SampleResult& result, double power, double shape, double scale) {
    test::check_mean(result.draws, test::first, mean, 0.001);
    test::check_mean(
        result.draws, [&](const eb::Vector& u) { return std::pow(u[1], -power) * scale / shape; },
        1, 0.02);
    test::check_mean(
        result.draws,
        [&](const eb::Vector& u) { return 12 * std::pow(u[0] - mean, 2) * (shape - 1) / scale; }, 1,
        0.06);
  };

  SECTION("as a parameter of a user's likelihood") {
    const eb::Problem problem{test::unit_cube(1), gp, UnknownVariance{}};
    CHECK(problem.names().inputs == std::vector<std::string>{"u1", "variance"});
    check(eb::sample_plug_in(problem), 1, 3 + 5.5, 0.02 + squares / 2);
    check(eb::sample_eup(problem), 1, 3 + 5.5, 0.02 + squares / 2);
    check(eb::sample_rkpcn(problem), 1, 3 + 5.5, 0.02 + squares / 2);
  }
  SECTION("as an sd of observations, under a log-uniform prior") {
    std::vector<eb::Observation> rows;
    for (const double value : repeated_values())
      rows.push_back({0, value, eb::Sd::unknown("sigma", eb::Marginal::log_uniform(1e-6, 1e3))});
    const eb::Problem problem{test::unit_cube(1), gp, eb::Observations(rows)};
    check(eb::sample_eup(problem), 2, 5.5, squares / 2);
    const eb::EpResult ep =
        eb::sample_ep(problem, {.trajectories = 400, .gap = false, .smc = {.particles = 256}});
    check(ep, 2, 5.5, squares / 2);
    CHECK(ep.summary.variables[1].name == "sigma");
    CHECK(ep.warnings.empty());
  }
}

TEST_CASE("simulation-based calibration passes with controls, unknown noise and a discrepancy",
          "[controls][sbc]") {
  const test::Function decay = [](const eb::Vector& x) {
    return test::vec({(1 + x[0]) * std::exp(-2 * x[1] * x[2])});
  };
  const eb::Vector settings = test::vec({0, 0.2, 0.5, 0.5, 0.7, 1, 1});
  const auto design = test::observed_at(
      settings, settings, eb::Sd::unknown("sigma", eb::Marginal::log_uniform(0.02, 0.3)),
      eb::Sd::unknown("delta", eb::Marginal::half_normal(0.2)));
  const eb::AtSettings simulator(eb::Simulator(decay, 3, 1), design.settings());
  constexpr eb::Index replicates = 400;
  // The ranks of the two inputs, sigma, delta and the length, and of the log-likelihood, which is
  // what shows a sampler that ignores some of the data.
  eb::Matrix ranks(replicates, 6);
  for (eb::Index i = 0; i < replicates; ++i) {
    eb::Rng rng{static_cast<std::uint64_t>(i)};
    eb::Vector truth = test::unit_cube(2).draw(rng);
    const eb::Vector outputs = simulator.predict(truth);
    for (const eb::Marginal& prior : design.parameter_priors())
      truth = eb::detail::concatenated(truth, test::vec({prior.inverse(rng.uniform())}));
    const eb::Observations data = design.simulated(truth, outputs, rng);
    const eb::Problem problem{test::unit_cube(2), simulator, data};
    const eb::Matrix draws = eb::sample_exact(problem, {.chains = 1,
                                                        .warmup = 600,
                                                        .draws = 19,
                                                        .thin = 60,
                                                        .seed = rng(),
                                                        .threads = 1,
                                                        .smc = {.particles = 32, .moves = 3}})
                                 .draws.matrix();
    const auto statistics = [&](const eb::Vector& u) {
      return eb::detail::concatenated(
          u, test::vec({data.log_likelihood(u, simulator.predict(eb::detail::resized(u, 2)))}));
    };
    const eb::Matrix drawn = test::run(statistics, draws);
    const eb::Vector actual = statistics(truth);
    for (eb::Index k = 0; k < 6; ++k)
      ranks(i, k) = static_cast<double>(
          eb::detail::count_over(19, [&](eb::Index j) { return drawn(j, k) < actual[k]; }));
  }
  for (eb::Index k = 0; k < 6; ++k) {
    const double chi_square = eb::detail::sum_over(10, [&](eb::Index bin) {
      const eb::Index count = eb::detail::count_over(
          replicates, [&](eb::Index i) { return static_cast<eb::Index>(ranks(i, k)) / 2 == bin; });
      return std::pow(static_cast<double>(count) - 40, 2) / 40;
    });
    CAPTURE(k);
    // The 99.99% point on 9 degrees of freedom.
    CHECK(chi_square < 33.7);
  }
}

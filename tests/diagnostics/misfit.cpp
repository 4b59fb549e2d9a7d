#include <cmath>
#include <vector>

#include "support/controls.hpp"

namespace {

eb::Vector decay_at(const eb::Vector& u, eb::Index times) {
  return eb::detail::tabulate(times, [&](eb::Index j) {
    return u[0] *
           std::exp(-u[1] * (0.1 + 5.9 * static_cast<double>(j) / static_cast<double>(times - 1)));
  });
}

eb::UniformPrior decay_prior() { return {test::vec({1, 0.1}), test::vec({5, 1})}; }

eb::GaussianProcess decay_emulator(eb::Index times, std::uint64_t seed = 0) {
  const eb::Matrix inputs = eb::latin_hypercube(decay_prior(), 30, {.seed = seed});
  return eb::fit_principal_components(
      inputs, test::run([&](const eb::Vector& u) { return decay_at(u, times); }, inputs),
      {.starts = 2, .threads = 1});
}

eb::Warnings decay_warnings(const eb::GaussianProcess& gp, const eb::Vector& values,
                            const eb::Sd& sd) {
  std::vector<eb::Observation> rows;
  for (eb::Index j = 0; j < values.size(); ++j) rows.push_back({j, values[j], sd});
  return eb::sample_eup(eb::Problem{decay_prior(), gp, eb::Observations(rows)},
                        {.chains = 2, .warmup = 400, .draws = 600, .threads = 1})
      .warnings;
}

}  // namespace

TEST_CASE("observations that no inputs explain get a warning, whose advice works", "[misfit]") {
  const eb::GaussianProcess gp = decay_emulator(100);
  eb::Rng rng{1};
  eb::Vector values = decay_at(test::vec({3, 0.4}), 100);
  // No one observation is remarkable, but together they scatter twice as much as their sds allow.
  for (double& value : values) value += 0.07 * rng.normal();
  CHECK(eb::find_warning(decay_warnings(gp, values, 0.05), "misfit"));
  CHECK_FALSE(eb::find_warning(decay_warnings(gp, values, eb::Sd::unknown("sigma")), "misfit"));

  values = decay_at(test::vec({3, 0.4}), 100);
  values[41] += 0.7;
  const eb::Problem plain{decay_prior(), gp, eb::GaussianLikelihood::with_sd(values, 0.05)};
  CHECK(
      eb::find_warning(eb::sample_ep(plain, {.trajectories = 32, .gap = false}).warnings, "misfit")
          .value()
          .subject == "y42");
}

TEST_CASE("repeats that disagree, and data that the prior makes rare, are misfits", "[misfit]") {
  const eb::Simulator identity(test::Function([](const eb::Vector& u) { return u; }), 1, 1);
  const eb::GaussianPrior prior{test::vec({0}), test::vec({1})};
  const auto misfit = [&](const eb::Observations& data) {
    return eb::find_warning(eb::sample_exact(eb::Problem{prior, identity, data}).warnings,
                            "misfit");
  };
  CHECK_THAT(misfit({{0, 0, 0.1}, {0, 1, 0.1}}).value().message,
             test::says("chi-square is 50 on 1 degree"));
  CHECK_FALSE(misfit({{0, 0, 0.1}, {0, 0.1, 0.1}}));
  // Some input fits this exactly, but it is four sds into the prior's tail.
  CHECK_THAT(misfit({{0, 4, 0.1}}).value().message, test::says("unlike what the simulator gives"));
}

TEST_CASE("few well-specified problems get a warning of misfit or of a bound", "[misfit]") {
  int misfits = 0;
  int bounds = 0;
  for (unsigned design = 0; design < 20; ++design) {
    const eb::Index times = design % 2 == 0 ? 6 : 40;
    const eb::GaussianProcess gp = decay_emulator(times, design);
    for (unsigned problem = 0; problem < 10; ++problem) {
      eb::Rng rng{design, problem};
      eb::Vector values = decay_at(decay_prior().draw(rng), times);
      for (double& value : values) value += 0.05 * rng.normal();
      const eb::Warnings warnings = decay_warnings(gp, values, 0.05);
      misfits += eb::find_warning(warnings, "misfit") ? 1 : 0;
      bounds += eb::find_warning(warnings, "prior-bound") ? 1 : 0;
    }
  }
  WARN("Of 200 problems, " << misfits << " got misfit and " << bounds << " got prior-bound");
  // Two tests at 1% give at most 4 on average; more than 11 has a chance of 1 in 1,000.
  CHECK(misfits <= 11);
  CHECK(bounds <= 11);
}

TEST_CASE("a bound gets a warning when the data push against it, and only then", "[misfit]") {
  const auto pushed = decay_warnings(decay_emulator(6), decay_at(test::vec({3, 1.3}), 6), 0.05);
  CHECK(eb::find_warning(pushed, "prior-bound").value().subject == "u2");
  CHECK_THAT(eb::find_warning(pushed, "prior-bound").value().message,
             test::says("upper bound of its prior, 1,"));

  // The first input's prior piles up at 0, and the second's is flat; the data say nothing of
  // either.
  const eb::IndependentPrior prior{eb::Marginal::log_uniform(1e-3, 1), eb::Marginal::half_normal(1),
                                   eb::Marginal::normal(0, 1).truncated(-1, 1)};
  const eb::Simulator third(test::Function([](const eb::Vector& u) { return test::vec({u[2]}); }),
                            3, 1);
  for (const double value : {0.0, 0.85}) {
    const eb::Problem problem{prior, third,
                              eb::GaussianLikelihood::with_sd(test::vec({value}), 0.05)};
    CHECK_FALSE(eb::find_warning(eb::sample_exact(problem).warnings, "prior-bound"));
  }
}

TEST_CASE("a warning keeps its code and its subject as text", "[misfit]") {
  for (const char* subject : {"", "depth", "y [m]: 5% [misfit: x]"}) {
    const eb::Warning warning{"prior-bound", subject, "It is [1, 2]."};
    CHECK(eb::Warning::from_text(warning.text()) == warning);
  }
  CHECK(eb::Warning::from_text("It spans [1, 2]") == eb::Warning{"other", "", "It spans [1, 2]"});
}

#include <atomic>
#include <stdexcept>
#include <thread>
#include "support/fixtures.hpp"

namespace {

struct RunSettings {
  eb::Index threads = 0;
  std::uint64_t seed = 1;
  eb::ProgressCallback progress{};
};

using AnySampler = std::function<eb::SampleResult(const RunSettings&)>;

template <class Problem>
std::vector<AnySampler> every_sampler(const Problem& problem) {
  const auto chains = [](const RunSettings& s) {
    return eb::ChainOptions{.chains = 11,
                            .warmup = 200,
                            .draws = 300,
                            .seed = s.seed,
                            .threads = s.threads,
                            .progress = s.progress};
  };
  return {[=](const RunSettings& s) { return eb::sample_plug_in(problem, chains(s)); },
          [=](const RunSettings& s) { return eb::sample_eup(problem, chains(s)); },
          [=](const RunSettings& s) { return eb::sample_pseudo_marginal(problem, chains(s)); },
          [=](const RunSettings& s) -> eb::SampleResult {
            return eb::sample_rkpcn(problem, {.rho = 0.9,
                                              .chains = 11,
                                              .warmup = 200,
                                              .draws = 300,
                                              .seed = s.seed,
                                              .threads = s.threads,
                                              .progress = s.progress});
          },
          [=](const RunSettings& s) -> eb::SampleResult {
            return eb::sample_ep(
                problem,
                {.trajectories = 30, .seed = s.seed, .threads = s.threads, .progress = s.progress});
          },
          [=](const RunSettings& s) {
            return eb::sample_mwmc(problem, {.trajectories = 30,
                                             .warmup = 100,
                                             .seed = s.seed,
                                             .threads = s.threads,
                                             .progress = s.progress});
          }};
}

}  // namespace

TEST_CASE("neither threads nor another sampler run first change a result; the seed does",
          "[threads]") {
  const eb::Matrix x = eb::latin_hypercube(test::unit_cube(3), 21);
  const eb::Matrix y = test::run(
      [](const eb::Vector& u) {
        return test::vec({std::sin(5 * u[0]) + u[1], u[1] * u[2], u.sum()});
      },
      x);
  const auto gp = eb::fit_principal_components(x, y, {.threads = 8});
  CHECK(gp.predict_rows(x / 2).mean ==
        eb::fit_principal_components(x, y, {.threads = 1}).predict_rows(x / 2).mean);
  for (const auto& sample :
       every_sampler(eb::Problem{test::unit_cube(3), gp,
                                 eb::GaussianLikelihood::with_sd(test::vec({1, 0.2, 1.5}), 0.1)})) {
    const eb::Matrix one = sample({.threads = 1}).draws.matrix();
    eb::sample_ep(test::gap_problem(), {.trajectories = 2, .threads = 1});
    CHECK(test::largest(one - sample({.threads = 3}).draws.matrix()) == 0);
    CHECK(test::largest(one - sample({.threads = 8}).draws.matrix()) == 0);
    CHECK(test::largest(one - sample({.threads = 1, .seed = 2}).draws.matrix()) > 0);
  }
  const eb::Matrix unit = eb::Matrix::Ones(1, 1);
  const eb::Problem linear{eb::GaussianPrior{test::vec({0}), unit},
                           eb::AffineEmulator{unit, test::vec({0}), unit},
                           eb::GaussianLikelihood::with_sd(test::vec({1}), 1)};
  const auto gibbs = [&](eb::Index threads) {
    const auto evidence = [law = eb::LinearGaussian{linear}](const eb::Vector& z) {
      return law.log_evidence(z);
    };
    return eb::sample_mwg(linear, evidence, {.draws = 20, .threads = threads}).draws.matrix();
  };
  CHECK(gibbs(1) == gibbs(8));
  CHECK(eb::grid_posteriors(test::gap_problem(), {.trajectories = 99, .threads = 1}).ep ==
        eb::grid_posteriors(test::gap_problem(), {.trajectories = 99, .threads = 8}).ep);
}

TEST_CASE("a callback can stop any sampler and keep what is done", "[threads]") {
  for (const auto& sample : every_sampler(test::gap_problem())) {
    const eb::SampleResult whole = sample({});
    const auto half = sample({.threads = 1, .progress = [](const eb::Progress& p) {
                                return p.stage != "sampling" || 2 * p.done < p.total;
                              }});
    CHECK(whole.complete);
    CHECK(whole.summary.variables.at(0).mean == eb::summarize(whole.draws).variables[0].mean);
    CHECK_FALSE(half.complete);
    CHECK(test::warns(half.warnings, "stopped early"));
    REQUIRE(half.draws.size() > 10);
    CHECK(half.draws.size() < whole.draws.size());
    CHECK(half.draws.matrix().topRows(10) == whole.draws.matrix().topRows(10));
    const auto none = sample({.threads = 4, .progress = [](const eb::Progress&) { return false; }});
    CHECK_FALSE(none.complete);
    CHECK(none.draws.size() <= 64);
    CHECK_THROWS_WITH(sample({.threads = -1}), test::says("threads is -1"));
  }
}

TEST_CASE("an exception in a worker thread reaches the caller", "[threads]") {
  const auto caller = std::this_thread::get_id();
  std::atomic<bool> thrown{false};
  const auto problem = test::density_problem(test::unit_cube(1), [&](const eb::Vector&) {
    if (std::this_thread::get_id() != caller) {
      thrown = true;
      throw std::domain_error("the solver diverged");
    }
    // The caller's own thread must not finish the work before a worker starts.
    while (!thrown) std::this_thread::yield();
    return 0.0;
  });
  for (const auto& sample : every_sampler(problem)) {
    thrown = false;
    CHECK_THROWS_AS(sample({.threads = 4}), std::domain_error);
  }
}

TEST_CASE("a density that is NaN or infinite is rejected, counted and reported", "[sampler]") {
  for (const double bad : {test::nan, test::inf}) {
    for (const auto& sample : every_sampler(test::density_problem(
             test::unit_cube(1), [=](const eb::Vector& u) { return u[0] > 0.5 ? bad : 0; }))) {
      const auto result = sample({});
      CHECK(result.draws.matrix().maxCoeff() <= 0.5);
      CHECK(result.invalid_densities > 0);
      CHECK(test::warns(result.warnings, "NaN or infinite"));
    }
  }
}

TEST_CASE("a bad draw or density of the prior, or a bad Hastings term, is never accepted",
          "[sampler]") {
  struct Faulty {
    static eb::Index dimension() { return 1; }
    static eb::Vector draw(eb::Rng& rng) { return test::vec({3 * rng.uniform() - 1}); }
    static double log_density(const eb::Vector& u) {
      if (u[0] < 0) return -test::inf;
      return u[0] > 1 ? test::nan : 0;
    }
    static double propose(const eb::Vector& /*from*/, eb::Vector& to, eb::Rng& rng) {
      to = draw(rng);
      return to[0] > 0.5 ? test::inf : 0;
    }
  };
  const auto flat =
      test::density_problem(test::unit_cube(1), [](const eb::Vector&) { return 0.0; });
  const auto result = eb::sample_exact(eb::Problem{Faulty{}, flat.emulator(), flat.likelihood()},
                                       {.seed = 1}, Faulty{});
  CHECK(result.draws.matrix().minCoeff() >= 0);
  CHECK(result.draws.matrix().maxCoeff() <= 0.5);
  CHECK(test::warns(result.warnings, "NaN or infinite"));
}

TEST_CASE("a start is redrawn a bounded number of times, then refused", "[sampler]") {
  for (const auto& sample : every_sampler(test::density_problem(
           test::unit_cube(1), [](const eb::Vector&) { return test::nan; }))) {
    CHECK_THROWS_WITH(sample({}), test::says("no start was found"));
  }
  const auto sliver = test::density_problem(
      test::unit_cube(1), [](const eb::Vector& u) { return u[0] < 0.002 ? 0 : -test::inf; });
  test::check_mean(eb::sample_exact(sliver, {.seed = 1}).draws, test::first, 0.001, 2e-5);
}

TEST_CASE("y = 1000 t observed at 500 with sd 10 gives 0.5 with sd 0.01", "[sampler]") {
  const eb::Vector t = eb::Vector::LinSpaced(10, 0, 1);
  const eb::Problem problem{test::unit_cube(1), eb::fit_gp(t, 1000 * t),
                            eb::GaussianLikelihood::with_sd(test::vec({500}), 10)};
  const eb::Gaussian law{test::vec({0.5}), test::vec({1e-4})};
  test::check_gaussian(eb::sample_eup(problem, {.seed = 1}).draws, law);
  test::check_gaussian(eb::sample_rkpcn(problem, {.seed = 1}).draws, law);
  const auto ep = eb::sample_ep(problem, {.trajectories = 500, .seed = 1});
  test::check_gaussian(ep.draws, law);
  CHECK(ep.gap->verdict == eb::GapVerdict::no_gap);
}

TEST_CASE("samplers refuse options out of range", "[sampler]") {
  const auto problem = test::gap_problem();
  CHECK_THROWS_WITH(eb::sample_plug_in(problem, {.rho = 5}), test::says("rho is 5"));
  CHECK_THROWS_WITH(eb::sample_eup(problem, {.chains = 0}), test::says("chains is 0"));
  CHECK_THROWS_WITH(eb::sample_eup(problem, {.warmup = -1}), test::says("warmup is -1"));
  CHECK_THROWS_WITH(eb::sample_eup(problem, {.draws = 0}), test::says("draws is 0"));
  CHECK_THROWS_WITH(eb::sample_eup(problem, {.thin = 0}), test::says("thin is 0"));
  CHECK_THROWS_WITH(eb::sample_eup(problem, {.smc = {.particles = 2}}),
                    test::says("smc.particles is 2"));
  CHECK_THROWS_WITH(eb::sample_eup(problem, {.cluster = {.rank = 2}}),
                    test::says("cluster.rank is 2"));
  CHECK_THROWS_WITH(eb::sample_rkpcn(problem, {.rho = test::nan}), test::says("rho is nan"));
  CHECK_THROWS_WITH(eb::sample_rkpcn(problem, {.anchors = -1}), test::says("anchors is -1"));
  CHECK_THROWS_WITH(eb::sample_ep(problem, {.trajectories = 0}), test::says("trajectories is 0"));
  CHECK_THROWS_WITH(eb::sample_ep(problem, {.draws_per_trajectory = 99, .smc = {.particles = 50}}),
                    test::says("at most smc.particles"));
  CHECK_THROWS_WITH(eb::grid_posteriors(problem, {.cells = 0}), test::says("cells is 0"));
}

TEST_CASE("a caller's own threads can share one problem", "[threads]") {
  const eb::Matrix x = eb::latin_hypercube(test::unit_cube(2), 9);
  const test::AnyLikelihood likelihood{[](const eb::Vector&, const eb::Vector& f) {
    return -50 * (f.array() - 0.3).square().sum();
  }};
  const eb::Problem problem{test::unit_cube(2), eb::fit_principal_components(x, x.cwiseAbs2()),
                            likelihood};
  const auto sample = [&] {
    return eb::sample_rkpcn(problem, {.draws = 20, .threads = 1}).draws.matrix();
  };
  eb::Matrix theirs;
  std::thread other([&] { theirs = sample(); });
  const eb::Matrix ours = sample();
  other.join();
  CHECK(ours == theirs);
}

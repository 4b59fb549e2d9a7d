#include <cmath>
#include <vector>

#include "support/controls.hpp"

namespace {

/// f(u, x) = u0 + u1 x + 0.3 z0 + 0.4 z1 x^2, for standard normal z.
struct InexactLine {
  static eb::Index input_dimension() { return 3; }
  static eb::Index output_dimension() { return 1; }
  static eb::Vector predict(const eb::Vector& u) { return test::vec({u[0] + u[1] * u[2]}); }
  static eb::Moments moments(const eb::Vector& u) { return {predict(u), covariance(u, u)}; }
  static eb::Vector covariance(const eb::Vector& u, const eb::Vector& v) {
    return test::vec({0.09 + 0.16 * std::pow(u[2] * v[2], 2)});
  }
  static auto draw_trajectory(eb::Rng& rng) {
    return [z = rng.normals(2)](const eb::Vector& u) {
      return test::vec({u[0] + u[1] * u[2] + 0.3 * z[0] + 0.4 * z[1] * u[2] * u[2]});
    };
  }
};

/// A Gaussian vector, as mean + root z for standard normal z.
struct Linear {
  eb::Vector mean;
  eb::Matrix root;

  [[nodiscard]] eb::Gaussian through(const eb::Matrix& map) const {
    return {eb::detail::times(map, mean), eb::detail::outer_square(eb::detail::product(map, root))};
  }
};

/// The posterior of independent standard normals w given y = design w + noise of this sd, if the
/// data may not revise those from `first` to `last`.
Linear cut_posterior(const eb::Matrix& design, const eb::Vector& y, double sd, eb::Index first,
                     eb::Index last) {
  using eb::detail::product, eb::detail::tabulate;
  const auto is_cut = [&](eb::Index k) { return k >= first && k <= last; };
  const eb::Index size = design.cols();
  const eb::Matrix revised = tabulate(
      design.rows(), size, [&](eb::Index i, eb::Index k) { return is_cut(k) ? 0 : design(i, k); });
  eb::Matrix total = eb::detail::outer_square(revised);
  for (eb::Index i = 0; i < total.rows(); ++i) total(i, i) += sd * sd;
  const eb::Matrix gain = eb::detail::transposed(test::solved(total, revised));
  // w + gain (y - design w - noise), for w and the noise from their priors.
  const eb::Matrix moved = product(gain, design);
  return {eb::detail::times(gain, y),
          tabulate(size, size + y.size(), [&](eb::Index i, eb::Index k) {
            return k < size ? (i == k ? 1 : 0) - moved(i, k) : sd * gain(i, k - size);
          })};
}

/// P(u > 0.5) on a grid under the EP, from joint draws of the emulator at every cell and setting.
/// Returns the estimate and its standard error.
eb::Vector brute_force_ep(const test::LiteralProductGp& gp, const eb::Vector& settings,
                          const eb::Vector& y, double sd, bool correlated) {
  constexpr eb::Index cells = 100;
  const eb::Index count = settings.size();
  eb::Gaussian law = gp.at(
      test::crossed(eb::detail::tabulate(
                        cells, [](eb::Index i) { return (static_cast<double>(i) + 0.5) / cells; }),
                    settings));
  for (eb::Index i = 0; i < law.covariance.size(); ++i) {
    const eb::Index a = i / law.mean.size();
    const eb::Index b = i % law.mean.size();
    law.covariance(a, b) =
        (correlated || a % count == b % count ? law.covariance(a, b) : 0) + (a == b ? 1e-9 : 0);
  }
  const eb::Matrix root = Eigen::LLT<eb::Matrix>(law.covariance).matrixL();
  eb::Rng rng{7};
  const eb::Matrix errors = eb::detail::product(
      root,
      eb::detail::tabulate(root.cols(), 8000, [&](eb::Index, eb::Index) { return rng.normal(); }));
  const eb::Vector shares = eb::detail::tabulate(errors.cols(), [&](eb::Index t) {
    const eb::Vector logs = eb::detail::tabulate(cells, [&](eb::Index i) {
      return eb::detail::sum_over(count, [&](eb::Index s) {
        return -0.5 * std::pow((y[s] - law.mean[i * count + s] - errors(i * count + s, t)) / sd, 2);
      });
    });
    return 0.5 *
           std::exp(eb::detail::log_mean_exp(eb::detail::segment(logs, cells / 2, cells / 2)) -
                    eb::detail::log_mean_exp(logs));
  });
  return test::vec(
      {eb::detail::mean_of(shares), std::sqrt(eb::detail::sample_variance(shares) / 8000)});
}

test::LiteralProductGp ramp_gp(const eb::Matrix& inputs) {
  return {inputs,
          test::run([](const eb::Vector& x) { return test::vec({2 * x[0] + x[1]}); }, inputs),
          {.mean = 0,
           .variance = 0.5,
           .length_scales = test::vec({0.25, 3}),
           .nugget = 1e-8,
           .slopes = test::vec({2, 1})}};
}

}  // namespace

TEST_CASE("a linear simulator with controls and a discrepancy has its closed forms", "[controls]") {
  using eb::detail::tabulate;
  // Five observations, two of them repeats, and predictions at an observed and a new setting.
  const eb::Vector x = test::vec({0, 0.5, 1, 1.4, 0.8});
  const std::vector<eb::Index> observed{0, 1, 1, 2, 3};
  const eb::Vector y = test::vec({0.2, 1.1, 0.9, 1.2, 2.4});
  const eb::Matrix shape = Eigen::LLT<eb::Matrix>(tabulate(5, 5, [&](eb::Index i, eb::Index j) {
                             return std::exp(-0.5 * std::pow((x[i] - x[j]) / (1.4 * 0.4), 2));
                           })).matrixL();
  // Reality at each setting, from u, the emulator's z and the discrepancy's normals.
  const auto effects = [&](double emulator, double discrepancy) {
    return tabulate(5, 9, [&](eb::Index i, eb::Index k) {
      return k < 4 ? test::vec({1, x[i], 0.3 * emulator, 0.4 * emulator * x[i] * x[i]})[k]
                   : 0.25 * discrepancy * shape(i, k - 4);
    });
  };
  const auto data = test::observed_at(eb::detail::select_rows(x, observed), y, 0.15, 0.25,
                                      {.shortest_length = 0.4, .longest_length = 0.4});
  const eb::GaussianPrior prior{eb::Vector::Zero(2), eb::Matrix::Identity(2, 2)};
  const eb::Problem problem{prior, eb::AtSettings(InexactLine{}, data.settings()), data};

  const auto check = [&](const eb::Draws& draws, double emulator, eb::Index last_cut) {
    const Linear posterior = cut_posterior(eb::detail::select_rows(effects(emulator, 1), observed),
                                           y, 0.15, 2, last_cut);
    test::check_gaussian(draws, posterior.through(eb::Matrix::Identity(2, 9)));
    const eb::RealityDraws predicted = eb::predict_reality(
        problem, draws, {.settings = test::vec({0.8, 0.5}), .draws = draws.size()});
    test::check_gaussian(eb::Draws(predicted.simulator, draws.chains()),
                         posterior.through(eb::detail::select_rows(effects(emulator, 0), {4, 1})));
    test::check_gaussian(eb::Draws(predicted.reality, draws.chains()),
                         posterior.through(eb::detail::select_rows(effects(emulator, 1), {4, 1})));
    eb::Gaussian measured = posterior.through(eb::detail::select_rows(effects(emulator, 1), {0}));
    measured.covariance(0, 0) += 0.15 * 0.15;
    test::check_gaussian(eb::Draws(eb::detail::column(predicted.measurements, 0), draws.chains()),
                         measured);
  };
  check(eb::sample_plug_in(problem).draws, 0, 1);
  check(eb::sample_eup(problem).draws, 1, 1);
  check(eb::sample_pseudo_marginal(problem, {.draws = 2000}).draws, 1, 1);
  check(
      eb::sample_ep(problem, {.trajectories = 2000, .draws_per_trajectory = 4, .gap = false}).draws,
      1, 3);
}

TEST_CASE("with scattered runs, the EP agrees with a brute-force grid", "[controls]") {
  const test::LiteralProductGp gp =
      ramp_gp(eb::Matrix{{0.05, 0.1}, {0.15, 0.9}, {0.3, 0.5}, {0.95, 0.3}});
  const eb::Vector settings = test::vec({0, 0.3, 0.6, 1});
  const eb::Vector y = test::vec({0.7, 1, 1.3, 1.7});
  const auto data = test::observed_at(settings, y, 0.15);
  const eb::Problem problem{test::unit_cube(1), eb::AtSettings(gp.library(), data.settings()),
                            data};
  const auto found = test::summary_of(
      eb::sample_ep(problem, {.trajectories = 3000, .gap = false}).draws, test::upper_half);
  const auto errors_apart = [&](const eb::Vector& grid) {
    return std::abs(found.mean - grid[0]) / std::hypot(found.mcse_mean, grid[1]);
  };
  CHECK(errors_apart(brute_force_ep(gp, settings, y, 0.15, true)) < 4);
  // The comparison can tell if the errors at different settings are made independent.
  CHECK(errors_apart(brute_force_ep(gp, settings, y, 0.15, false)) > 8);

  const auto log_expected = [&](double u) {
    eb::Gaussian law = gp.at(test::crossed(test::vec({u}), settings));
    for (eb::Index s = 0; s < 4; ++s) law.covariance(s, s) += 0.15 * 0.15;
    return test::log_normal_density(y - law.mean, law.covariance);
  };
  const eb::Draws eup = eb::sample_eup(problem, {.threads = 1}).draws;
  test::check_mean(eup, test::first, test::quadrature_mean(log_expected, 0, 1), 0.005);
  CHECK(eb::sample_plug_in(problem, {.draws = 50, .threads = 3}).draws.matrix() ==
        eb::sample_plug_in(problem, {.draws = 50, .threads = 1}).draws.matrix());
  CHECK(eb::sample_eup(problem, {.threads = 3}).draws.matrix() == eup.matrix());
}

TEST_CASE("with crossed runs, RKpCN has its two limits", "[controls]") {
  const test::LiteralProductGp gp =
      ramp_gp(test::crossed(test::vec({0.05, 0.3, 0.95}), test::vec({0, 0.5, 1})));
  const eb::Vector settings = test::vec({0, 0.3, 1});
  const eb::Vector y = test::vec({0.7, 1, 1.7});
  const auto data = test::observed_at(settings, y, 0.2);
  const eb::Problem problem{test::unit_cube(1), eb::AtSettings(gp.library(), data.settings()),
                            data};
  const eb::Vector grid = brute_force_ep(gp, settings, y, 0.2, true);
  test::check_mean(eb::sample_rkpcn(problem, {.rho = 0.999}).draws, test::upper_half, grid[0], 0.01,
                   4 * grid[1]);
  const auto eup = test::summary_of(eb::sample_eup(problem).draws, test::upper_half);
  test::check_mean(eb::sample_rkpcn(problem, {.rho = 1, .anchors = 0, .thin = 40}).draws,
                   test::upper_half, eup.mean, 0.01, 4 * eup.mcse_mean);
}

TEST_CASE("runs at settings are suggested, and held out by their point", "[controls]") {
  const test::Function simulate = [](const eb::Vector& x) {
    return test::vec({std::exp(x[0] * x[1]) + x[0]});
  };
  const eb::Vector settings = test::vec({0, 0.5, 1});
  const eb::Matrix inputs = test::crossed(eb::latin_hypercube(test::unit_cube(1), 60), settings);
  const auto data =
      test::observed_at(settings, test::vec({1.5, 1.8, 2.1}),
                        eb::Sd::unknown("sigma", eb::Marginal::log_uniform(0.01, 0.1)));
  const eb::Hyperparameters known{
      .mean = 2, .variance = 4, .length_scales = test::vec({2, 2}), .nugget = 1e-8};
  const auto fit = [&](const eb::Matrix& x, const eb::Matrix& f) {
    CHECK(x.rows() == 3 * 48);
    return eb::condition_gp<eb::Matern52>(x, f, known, {}, 1);
  };
  const auto calibrate = [](const eb::GaussianProcess& gp, const eb::Observations& observed,
                            std::uint64_t seed) {
    const eb::Problem problem{test::unit_cube(1), eb::AtSettings(gp, observed.settings()),
                              observed};
    return std::vector{
        eb::sample_plug_in(problem,
                           {.chains = 2, .warmup = 300, .draws = 200, .seed = seed, .threads = 1})
            .draws};
  };
  const eb::HoldoutResult result =
      eb::check_holdout(inputs, test::run(simulate, inputs), data, fit, calibrate, {.folds = 5});
  CHECK(result.runs.size() == 60);
  CHECK_THAT(result.methods[0].overall_coverage, test::WithinAbs(0.9, 4 * std::sqrt(0.09 / 60)));
  CHECK(result.methods[0].width[0] < 0.2);

  const eb::Matrix few = eb::detail::rows(inputs, 0, 6);
  const auto gp = eb::condition_gp<eb::Matern52>(few, test::run(simulate, few), known, {}, 1);
  const eb::Problem problem{test::unit_cube(1), eb::AtSettings(gp, data.settings()), data};
  const eb::Draws posterior(test::crossed(eb::Vector::Constant(30, 0.5), test::vec({0.05})));
  const eb::Suggestions next = eb::suggest_runs(problem, posterior, 3);
  REQUIRE(next.inputs.cols() == 2);
  CHECK(eb::detail::column(next.inputs, 0) == eb::Vector::Constant(3, 0.5));
  CHECK(eb::detail::sum_of(eb::detail::column(next.inputs, 1)) == 1.5);
  CHECK(next.variance_left[2] < 1e-3);
}

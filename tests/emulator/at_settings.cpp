#include <sstream>

#include "support/controls.hpp"

namespace {

/// Two inputs and a control, with a linear trend.
test::LiteralProductGp product_gp(bool is_crossed) {
  const eb::Matrix inputs = is_crossed ? test::crossed(eb::latin_hypercube(test::unit_cube(2), 6),
                                                       test::vec({0, 0.3, 0.5, 1, 0, 0.3, 0.5, 1}))
                                       : eb::latin_hypercube(test::unit_cube(3), 21);
  eb::Rng rng{1};
  return {inputs,
          rng.normals(inputs.rows()),
          {.mean = 0.5,
           .variance = 2,
           .length_scales = test::vec({0.6, 0.9, 0.4}),
           .nugget = 1e-3,
           .slopes = test::vec({1, -2, 3})}};
}

double difference(const eb::Matrix& a, const eb::Matrix& b) { return test::largest(a - b); }

}  // namespace

TEST_CASE("an emulator at settings has the joint law of the product kernel", "[controls]") {
  // Two of these settings were never run.
  const eb::Vector settings = test::vec({0.3, 0.4, 1, 1.2});
  for (const bool is_crossed : {false, true}) {
    CAPTURE(is_crossed);
    const test::LiteralProductGp literal = product_gp(is_crossed);
    const eb::Gaussian expected =
        literal.at(test::crossed(test::vec({0.2, 0.7}).transpose(), settings));
    const auto check = [&](const eb::AtSettings<eb::GaussianProcess>& emulator,
                           const eb::Vector& u) {
      const auto law = eb::detail::law_at(emulator.latent().law_stream(), u);
      CHECK(difference(law.mean, expected.mean) < 1e-8);
      CHECK(difference(law.covariance_of(0), expected.covariance) < 1e-8);
      CHECK(difference(emulator.predict(u), expected.mean) < 1e-8);
    };
    check({literal.library(), settings}, test::vec({0.2, 0.7}));
    // The first input is fixed as well.
    check({literal.library(), test::crossed(test::vec({0.2}), settings), {0, 2}}, test::vec({0.7}));
  }
}

TEST_CASE("one trajectory serves every setting, and has the emulator's law", "[controls]") {
  const test::LiteralProductGp literal = product_gp(false);
  const eb::GaussianProcess gp = literal.library();
  const eb::Vector settings = test::vec({0.1, 0.25, 0.9});
  const eb::AtSettings emulator(gp, settings);
  const eb::Vector u = test::vec({0.2, 0.7});
  const eb::Matrix points = test::crossed(u.transpose(), settings);
  const eb::Gaussian law = literal.at(points);
  eb::Matrix values(3000, 3);
  eb::Vector sizes(values.rows());
  for (eb::Index i = 0; i < values.rows(); ++i) {
    eb::Rng rng{static_cast<std::uint64_t>(i)};
    eb::Rng same = rng;
    eb::detail::set_row(values, i, emulator.latent().draw_trajectory(rng)(u));
    if (i < 3)
      CHECK(difference(eb::detail::row(values, i), gp.draw_trajectory(same).evaluate_rows(points)) <
            1e-9);
    sizes[i] = std::abs(values(i, 0) - law.mean[0]) / std::sqrt(law.covariance(0, 0));
  }
  test::check_gaussian(eb::Draws(values), law);
  // Features that get the variance right only on average would leave a typical error too small. The
  // median of |z| is 0.6745, with a standard error of 0.0144 here.
  CHECK_THAT(eb::quantile(sizes, 0.5), test::WithinAbs(0.6745, 4 * 0.0144));
}

TEST_CASE("a fit with controls finds a maximum of the product kernel's likelihood", "[controls]") {
  const eb::Matrix inputs = eb::latin_hypercube(test::unit_cube(3), 40);
  eb::Rng rng{1};
  const eb::Matrix outputs = test::run(
      [&](const eb::Vector& x) {
        return test::vec(
            {std::sin(5 * x[0] + 3 * x[1]) * std::cos(6 * x[2]) + 0.05 * rng.normal()});
      },
      inputs);
  const eb::GaussianProcess gp = eb::fit_gp(inputs, outputs, {.controls = 1});
  const auto evidence = [&](const eb::Hyperparameters& known) {
    const test::LiteralProductGp literal{inputs, outputs, known};
    eb::Matrix covariance = literal.kernel(inputs, inputs);
    for (eb::Index i = 0; i < 40; ++i) covariance(i, i) += known.nugget;
    return test::log_normal_density(literal.outputs - literal.prior_mean(inputs), covariance);
  };
  const double best = evidence(gp.hyperparameters()[0]);
  CHECK_THAT(gp.log_marginal_likelihood()[0], test::WithinAbs(best, 1e-4));
  for (eb::Index k = 0; k < 6; ++k) {
    eb::Hyperparameters moved = gp.hyperparameters()[0];
    moved.length_scales[k / 2] *= k % 2 == 0 ? 1.05 : 0.95;
    CHECK(evidence(moved) < best);
  }

  std::stringstream file;
  eb::save_gp(file, gp);
  CHECK(file.str().starts_with("emubayes-emulator 2\n"));
  const eb::GaussianProcess again = eb::load_gp(file);
  CHECK(again.controls() == 1);
  CHECK(again.predict(test::vec({0.1, 0.2, 0.3})) == gp.predict(test::vec({0.1, 0.2, 0.3})));
  CHECK_THROWS_WITH(eb::fit_gp(inputs, outputs, {.controls = 3}), test::says("controls is 3"));
}

TEST_CASE("with controls, a run is predicted without any run at its point", "[controls]") {
  test::LiteralProductGp literal = product_gp(true);
  const eb::Predictions predicted = eb::leave_one_out(literal.library()).predictions;
  const eb::Matrix first = eb::detail::rows(literal.inputs, 0, 8);
  literal.inputs = eb::detail::copy_of(eb::detail::rows(literal.inputs, 8, 40));
  literal.outputs = eb::detail::segment(literal.outputs, 8, 40);
  const eb::Gaussian expected = literal.at(first);
  CHECK(difference(eb::detail::rows(predicted.mean, 0, 8), expected.mean) < 1e-7);
  CHECK(difference(eb::detail::rows(predicted.latent_variance, 0, 8),
                   eb::detail::diagonal_of(expected.covariance)) < 1e-7);
}

TEST_CASE("settings that do not suit the emulator are refused or warned of", "[controls]") {
  const eb::GaussianProcess gp = product_gp(false).library();
  const auto data = test::observed_at(test::vec({0.2, 1.5}), test::vec({1, 2}), 0.5);
  const eb::Problem problem{test::unit_cube(2), eb::AtSettings(gp, data.settings()), data};
  CHECK(eb::find_warning(problem.warnings(), "setting-outside-runs").value().subject == "u3");
  const auto inside = test::observed_at(test::vec({0, 1}), test::vec({1, 2}), 0.5);
  CHECK_FALSE(eb::find_warning(
      eb::Problem(test::unit_cube(2), eb::AtSettings(gp, inside.settings()), inside).warnings(),
      "setting-outside-runs"));
  CHECK_THROWS_WITH(eb::sample_rkpcn(problem), test::says("needs crossed runs"));
  CHECK_THROWS_WITH(eb::Problem(test::unit_cube(2), eb::AtSettings(gp, inside.settings()), data),
                    test::says("other settings"));
  CHECK_THROWS_WITH(eb::Problem(test::unit_cube(3), gp, data), test::says("use AtSettings"));
  CHECK_THROWS_WITH(eb::AtSettings(gp, eb::Matrix::Zero(1, 3)),
                    test::says("at least one must be left"));
  CHECK_THROWS_WITH(eb::AtSettings(gp, eb::Matrix::Zero(1, 2), {1, 1}), test::says("twice"));
}

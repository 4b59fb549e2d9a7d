#include "support/fixtures.hpp"
#include "support/reference.hpp"

namespace {

eb::GaussianProcess reference_gp(eb::KernelKind kind) {
  const test::Reference runs("gp_runs.csv");
  return test::condition(
      kind, runs.columns({"x1", "x2", "x3"}), runs.columns({"y"}),
      {.mean = 0.4, .variance = 2.5, .length_scales = test::vec({0.6, 9, 80}), .nugget = 1e-6});
}

}  // namespace

TEST_CASE("GP moments match the reference, for every kernel", "[gp][reference]") {
  const test::Reference pairs("gp_pairs.csv");
  const eb::Matrix us = pairs.columns({"u1", "u2", "u3"});
  const eb::Matrix vs = pairs.columns({"v1", "v2", "v3"});
  eb::Index checked = 0;
  for (const auto kind : test::all_kernels) {
    const auto gp = reference_gp(kind);
    for (eb::Index i = 0; i < pairs.rows(); ++i) {
      if (pairs.text(i, "kernel") != eb::detail::kernel_name(kind)) continue;
      ++checked;
      const eb::Moments u = gp.moments(us.row(i));
      const eb::Moments v = gp.moments(vs.row(i));
      const double covariance = gp.covariance(us.row(i), vs.row(i))[0];
      CHECK_THAT(u.mean[0], test::WithinAbs(pairs.number(i, "mean_u"), 1e-11));
      CHECK_THAT(v.mean[0], test::WithinAbs(pairs.number(i, "mean_v"), 1e-11));
      CHECK_THAT(u.variance[0], test::WithinAbs(pairs.number(i, "var_u"), 1e-12));
      CHECK_THAT(v.variance[0], test::WithinAbs(pairs.number(i, "var_v"), 1e-12));
      CHECK_THAT(covariance, test::WithinAbs(pairs.number(i, "cov_uv"), 1e-12));
      CHECK_THAT(v.variance[0] - covariance * covariance / u.variance[0],
                 test::WithinAbs(pairs.number(i, "var_v_given_u"), 2e-12));
    }
  }
  CHECK(checked == pairs.rows());
}

TEST_CASE("the marginal likelihood and leave-one-out match the reference", "[gp][reference]") {
  const test::Reference fits("gp_fit.csv");
  for (eb::Index i = 0; i < 3; ++i) {
    const auto gp = reference_gp(test::all_kernels.at(eb::detail::to_size(i)));
    REQUIRE(fits.text(i, "kernel") == eb::detail::kernel_name(gp.kernel()));
    const eb::Predictions left_out = eb::leave_one_out(gp).predictions;
    CHECK_THAT(gp.log_marginal_likelihood()[0],
               test::WithinAbs(fits.number(i, "log_marginal_likelihood"), 1e-9));
    CHECK_THAT(left_out.mean(0, 0), test::WithinAbs(fits.number(i, "loo_mean_run1"), 1e-11));
    CHECK_THAT(left_out.noisy_variance(0, 0),
               test::WithinAbs(fits.number(i, "loo_var_run1"), 1e-12));
  }
}

TEST_CASE("single, batched and just-in-time predictions agree, at runs too", "[gp]") {
  for (const auto kind : test::all_kernels) {
    const eb::Matrix x = eb::latin_hypercube(test::unit_cube(3), 45);
    const eb::Matrix y = test::run(
        [](const eb::Vector& u) { return test::vec({std::sin(4 * u[0]) * u[1], u.sum()}); }, x);
    const auto gp = test::condition(
        kind, x.topRows(21), y.topRows(21),
        {.length_scales = test::vec({0.4, 0.5, 0.6}), .slopes = test::vec({1, 2, 3})});
    const eb::Predictions batch = gp.predict_rows(x);
    for (eb::Index i = 0; i < x.rows(); ++i) {
      const eb::Moments single = gp.moments(x.row(i));
      CHECK(test::largest(single.mean.transpose() - batch.mean.row(i)) < 1e-13);
      CHECK(test::largest(single.mean - gp.predict(x.row(i))) < 1e-13);
      CHECK(test::largest(single.variance.transpose() - batch.latent_variance.row(i)) < 1e-14);
      CHECK(test::largest(single.variance - gp.covariance(x.row(i), x.row(i))) < 1e-13);
      CHECK(single.variance.minCoeff() >= 0);
    }
    CHECK(test::largest(batch.mean.topRows(21) - y.topRows(21)) < 1e-10);
    CHECK(test::largest(gp.predict(test::vec({1e100, 0, 0})) / 1e100 - test::vec({1, 1})) < 1e-12);

    const auto whole = test::condition(kind, x, y, gp.hyperparameters()[0]);
    const auto grown = gp.with_runs(x.bottomRows(24), y.bottomRows(24));
    CHECK(grown.moments(test::vec({0.3, 0.3, 0.3})).variance ==
          whole.moments(test::vec({0.3, 0.3, 0.3})).variance);
  }
}

TEST_CASE("anchors split the covariance without changing it", "[gp]") {
  const auto gp = test::gap_gp();
  const eb::detail::Anchors anchors{eb::Matrix{{0.6, 0.8, 0.45}}};
  const eb::Matrix points{{0.5, 0.7, 0.6}};
  const auto check = [&](auto field) {
    const auto sites = eb::detail::sites_at(field, points);
    eb::Vector a(3);
    eb::Vector b(3);
    for (eb::Index k = 0; k < 3; ++k) {
      const eb::Vector unit = eb::Vector::Unit(3, k);
      a[k] = field.anchored(sites[0], 0, unit.data());
      b[k] = field.anchored(sites[1], 0, unit.data());
    }
    CHECK_THAT(field.covariance(sites[0], sites[1], 0) + a.dot(b),
               test::WithinAbs(gp.covariance(test::vec({0.5}), test::vec({0.7}))[0], 1e-11));
    CHECK_THAT(sites[0].mean[0], test::WithinAbs(gp.predict(test::vec({0.5}))[0], 1e-13));
    CHECK(sites[2].variance[0] < 1e-8);
  };
  check(gp.latent().field(anchors));
  check(eb::detail::PlainField<eb::GaussianProcess>(gp, anchors));
}

TEST_CASE("a singular kernel matrix gets bounded jitter, which is reported", "[gp]") {
  const eb::Vector x = eb::Vector::LinSpaced(50, 0, 1);
  const auto gp = eb::condition_gp<eb::SquaredExponential>(x, eb::Vector(x.array().sin()),
                                                           {.length_scales = test::vec({0.5})});
  CHECK(gp.jitter()[0] > 0);
  CHECK(gp.jitter()[0] <= 1e-6);
  CHECK(test::warns(gp.warnings(), "jitter"));
  CHECK_THAT(gp.predict(test::vec({0.123}))[0], test::WithinAbs(std::sin(0.123), 1e-5));
  CHECK(test::gap_gp().warnings().empty());
  const auto clash = eb::condition_gp<eb::Matern52>(test::vec({0, 0.5, 0.5}), test::vec({0, 1, 2}),
                                                    {.length_scales = test::vec({0.5})});
  CHECK(test::warns(clash.warnings(), "implies noise"));
}

TEST_CASE("conditioning and prediction refuse bad arguments", "[gp]") {
  const auto make = [](const eb::Hyperparameters& known) {
    return eb::condition_gp<eb::Matern32>(test::vec({0, 1}), test::vec({0, 1}), known);
  };
  CHECK_THROWS_WITH(make({}), test::says("length_scales has size 0"));
  CHECK_THROWS_WITH(make({.variance = -1, .length_scales = test::vec({1})}),
                    test::says("variance is -1"));
  CHECK_THROWS_WITH(make({.length_scales = test::vec({0})}), test::says("length_scales has 0"));
  CHECK_THROWS_WITH(make({.length_scales = test::vec({1}), .nugget = test::nan}),
                    test::says("nugget is nan"));
  CHECK_THROWS_AS(test::gap_gp().predict(test::vec({1, 2})), eb::InputError);
  CHECK_THROWS_AS(test::gap_gp().moments(test::vec({test::nan})), eb::InputError);
  CHECK_THROWS_AS(test::gap_gp().predict_rows(eb::Matrix::Zero(2, 2)), eb::InputError);
  CHECK_THROWS_AS(test::gap_gp().with_runs(test::vec({1}), test::vec({1, 2})), eb::InputError);
  CHECK_THROWS_AS(test::gap_gp().with_features(0), eb::InputError);
}

TEST_CASE("the posterior predictive of one draw is the emulator's normal", "[gp]") {
  const eb::Moments at = test::gap_gp().moments(test::vec({0.6}));
  const auto intervals =
      eb::posterior_predictive(test::gap_gp(), eb::Draws(test::vec({0.6})), test::vec({2}));
  CHECK_THAT(intervals.median[0], test::WithinAbs(at.mean[0], 1e-8));
  CHECK_THAT(intervals.upper[0],
             test::WithinAbs(at.mean[0] + 1.6448536 * std::sqrt(at.variance[0] + 4), 1e-6));
}

#include <fstream>
#include <sstream>

#include "support/fixtures.hpp"
#include "support/reference.hpp"

namespace {

eb::Matrix cube_design(eb::Index inputs, eb::Index runs, std::uint64_t seed = 1) {
  return eb::latin_hypercube(test::unit_cube(inputs), runs, {.seed = seed});
}

/// A charging capacitor, at four times.
eb::Vector charging(const eb::Vector& u) {
  return eb::detail::tabulate(4, [&](eb::Index j) {
    return -(2 + 3 * u[0]) * std::expm1(-(0.2 + u[1]) * static_cast<double>(j + 1));
  });
}

eb::SampleResult calibrated_to(const eb::GaussianProcess& gp, const eb::Vector& observed,
                               const eb::Vector& sd) {
  return eb::sample_ep(eb::Problem{test::unit_cube(gp.input_dimension()), gp,
                                   eb::GaussianLikelihood::with_sd(observed, sd)},
                       {.trajectories = 100, .gap = false});
}

/// Each mean is within half an exact sd of the exact one, and each sd is at most `widest` times its
/// own.
eb::GaussianProcess check_near_exact(const test::Function& f, const eb::Matrix& inputs,
                                     const eb::Vector& truth, const eb::Vector& sd, double widest) {
  const eb::Problem exact{test::unit_cube(truth.size()), eb::Simulator(f, truth.size(), sd.size()),
                          eb::GaussianLikelihood::with_sd(f(truth), sd)};
  const eb::Summary expected = eb::sample_exact(exact).summary;
  eb::GaussianProcess gp = eb::fit_emulator(inputs, test::run(f, inputs), {.observation_sd = sd});
  const eb::SampleResult result = calibrated_to(gp, f(truth), sd);
  for (std::size_t k = 0; k < expected.variables.size(); ++k) {
    const eb::VariableSummary& found = result.summary.variables[k];
    CHECK_THAT(found.mean, test::WithinAbs(expected.variables[k].mean,
                                           0.5 * std::max(found.sd, expected.variables[k].sd)));
    CHECK(found.sd > 0.85 * expected.variables[k].sd);
    CHECK(found.sd < widest * expected.variables[k].sd);
  }
  for (const char* code : {"design", "discrete-input", "outlier-run"})
    CHECK_FALSE(eb::find_warning(result.warnings, code));
  return gp;
}

std::string subject_of(const eb::Warnings& warnings, const char* code) {
  return eb::find_warning(warnings, code).value_or(eb::Warning{.subject = "none"}).subject;
}

eb::Warnings design_faults(const eb::Matrix& inputs) {
  const auto gp = eb::fit_emulator(inputs, test::run(charging, inputs));
  return eb::Problem{test::unit_cube(inputs.cols()), gp,
                     eb::GaussianLikelihood::with_sd(charging(test::vec({0.5, 0.5})), 0.1)}
      .warnings();
}

/// `count` runs at each of ten points, of y = (2 x, x^2) with these sds.
std::pair<eb::Matrix, eb::Matrix> replicated(eb::Index count, const test::Function& sd) {
  eb::Rng rng{1};
  const eb::Matrix inputs = eb::Vector::LinSpaced(10, 0, 1).replicate(count, 1);
  return {inputs, test::run(
                      [&](const eb::Vector& u) -> eb::Vector {
                        return test::vec({2 * u[0], u[0] * u[0]}) +
                               sd(u).cwiseProduct(rng.normals(2));
                      },
                      inputs)};
}

}  // namespace

TEST_CASE("awkward but sound runs give nearly the exact posterior", "[choice]") {
  const eb::Vector sd = eb::Vector::Constant(4, 0.05);
  SECTION("a truth near a corner") {
    check_near_exact(charging, cube_design(2, 20), test::vec({0.03, 0.03}), sd, 1.5);
  }
  SECTION("a full grid") {
    const eb::Matrix levels = eb::Vector::LinSpaced(5, 0, 1);
    check_near_exact(charging, eb::crossed_design(levels, levels), test::vec({0.37, 0.13}), sd,
                     1.5);
  }
  SECTION("outputs over five decades") {
    const test::Function f = [](const eb::Vector& u) -> eb::Vector {
      return (1 + 6 * u[0]) * (test::vec({1, 4, 7, 11}) * u[1]).array().exp();
    };
    const auto gp = check_near_exact(f, cube_design(2, 30), test::vec({0.4, 0.2}),
                                     0.05 * f(test::vec({0.4, 0.2})), 1.2);
    CHECK_THAT(gp.description(), test::says("log scale"));
    CHECK(gp.predict_rows(cube_design(2, 100, 2)).mean.minCoeff() > 0);
  }
}

TEST_CASE("a posterior beside a jump gets a warning, whose advice works", "[choice]") {
  const test::Function f = [](const eb::Vector& u) {
    return test::vec({u[1] + (u[0] + u[1] > 1.1 ? 2.5 : 0), u[0] - 0.4 * u[1]});
  };
  const eb::Matrix inputs = cube_design(2, 40);
  const auto from = [&](const eb::Matrix& some, const eb::Vector& truth) {
    return calibrated_to(eb::fit_emulator(some, test::run(f, some)), f(truth),
                         test::vec({0.02, 0.02}));
  };
  const eb::Vector truth = test::vec({0.55, 0.5});
  CHECK(subject_of(from(inputs, truth).warnings, "jump") == "y1");
  CHECK(subject_of(from(inputs, test::vec({0.1, 0.1})).warnings, "jump") == "none");
  std::vector<eb::Index> below;
  for (eb::Index i = 0; i < inputs.rows(); ++i) {
    if (f(inputs.row(i))[0] < 2) below.push_back(i);
  }
  const eb::SampleResult result = from(eb::detail::select_rows(inputs, below), truth);
  test::check_mean(result.draws, test::first, 0.55, 0.002);
  CHECK(subject_of(result.warnings, "jump") == "none");
}

TEST_CASE("bad designs are named", "[choice]") {
  const eb::Matrix two = test::vec({0, 1});
  CHECK(subject_of(design_faults(eb::crossed_design(eb::crossed_design(two, two), two)),
                   "design") == "u1");
  eb::Matrix inputs = cube_design(3, 24);
  CHECK(subject_of(design_faults(inputs), "design") == "none");
  SECTION("one input at a time") {
    for (eb::Index i = 0; i < inputs.rows(); ++i)
      inputs(i, (i + 1) % 3) = inputs(i, (i + 2) % 3) = 0.5;
    CHECK(test::warns(design_faults(inputs), "No run varies both"));
  }
  SECTION("inputs that are tied") {
    inputs.col(2) = 1 - 0.5 * (inputs.col(0) + inputs.col(1)).array();
    CHECK(subject_of(design_faults(inputs), "design") == "u3");
  }
  SECTION("a choice between options") {
    inputs.col(1) = 0.5 * (3 * inputs.col(1)).array().floor();
    CHECK(subject_of(design_faults(inputs), "discrete-input") == "u2");
  }
  SECTION("a posterior away from a band of runs") {
    const eb::Matrix band = inputs.leftCols(2) * eb::Matrix{{1, 0.8}, {0, 0.2}};
    const auto gp = eb::fit_emulator(band, test::run(charging, band));
    const auto at = [&](const eb::Vector& u) {
      return calibrated_to(gp, charging(u), eb::Vector::Constant(4, 0.02)).warnings;
    };
    CHECK(eb::find_warning(at(test::vec({0.8, 0.2})), "outside-runs"));
    CHECK_FALSE(eb::find_warning(at(test::vec({0.8, 0.75})), "outside-runs"));
  }
}

TEST_CASE("runs that failed are named, and kept", "[choice]") {
  const eb::Matrix inputs = cube_design(2, 30);
  eb::Matrix outputs = test::run(charging, inputs);
  CHECK(eb::fit_emulator(inputs, outputs).warnings().empty());
  std::vector<std::string> expected{"5"};
  SECTION("half way") { outputs.row(4).tail(2).setZero(); }
  SECTION("with a fill value") {
    for (const eb::Index run : {4, 11, 20}) outputs.row(run).setConstant(-999);
    expected = {"5", "12", "21"};
  }
  const auto gp = eb::fit_emulator(inputs, outputs);
  std::vector<std::string> named;
  for (const std::string& text : gp.warnings()) named.push_back(subject_of({text}, "outlier-run"));
  CHECK(named == expected);
  CHECK(gp.run_outputs() == outputs);
}

TEST_CASE("accuracy comes from runs that were held out", "[choice]") {
  eb::Rng rng{1};
  for (std::uint64_t seed = 0; seed < 12; ++seed) {
    // Chance gives the best of a few candidates a squared correlation of about 3 / 16.
    CHECK(eb::leave_one_out(eb::fit_emulator(cube_design(4, 16, seed), rng.normals(16))).q2[0] <
          0.6);
  }
}

TEST_CASE("with 8 inputs and 20 runs, predictions hold new points under either trend", "[choice]") {
  const test::Function f = [](const eb::Vector& u) {
    return test::vec(
        {std::sin(3 * u[0]) + u[1] * u[2] + 2 * std::pow(u[3] - 0.4, 2) + 0.3 * u.tail(4).sum()});
  };
  const eb::Trend trend = GENERATE(eb::Trend::constant, eb::Trend::linear);
  const eb::Matrix points = cube_design(8, 200, 99);
  double coverage = 0;
  for (std::uint64_t seed = 0; seed < 10; ++seed) {
    const eb::Matrix inputs = cube_design(8, 20, seed);
    const eb::Predictions predicted =
        eb::fit_emulator(inputs, test::run(f, inputs), {.trend = trend}).predict_rows(points);
    coverage += static_cast<double>(((predicted.mean - test::run(f, points)).array().abs() <
                                     1.96 * predicted.noisy_variance.array().sqrt())
                                        .count()) /
                2000;
  }
  CAPTURE(coverage);
  CHECK(coverage > 0.85);
}

TEST_CASE("an output that is only noise does not spoil the others", "[choice]") {
  eb::Rng rng{1};
  const eb::Matrix inputs = cube_design(2, 24);
  eb::Matrix outputs(24, 21);
  outputs << test::run(charging, inputs).replicate(1, 5), rng.normals(24);
  const eb::Vector q2 = eb::leave_one_out(eb::fit_emulator(inputs, outputs)).q2;
  CHECK(q2.head(20).minCoeff() > 0.99);
  CHECK(q2[20] < 0.2);
}

TEST_CASE("the noise of a stochastic simulator differs between outputs and varies with the inputs",
          "[choice]") {
  // An sd from n degrees of freedom has a relative error of 1 / sqrt(2 n).
  SECTION("between outputs") {
    const auto [inputs, outputs] =
        replicated(6, [](const eb::Vector&) { return test::vec({0.3, 0.004}); });
    const eb::Matrix variances =
        eb::fit_emulator(inputs, outputs).predict_rows(test::vec({0.4})).noisy_variance;
    CHECK_THAT(std::sqrt(variances(0, 0)), test::WithinRel(0.3, 0.4));
    CHECK_THAT(std::sqrt(variances(0, 1)), test::WithinRel(0.004, 0.4));
  }
  SECTION("with the inputs") {
    const auto sd = [](double x) { return 0.02 * std::exp(3 * x); };
    const auto [inputs, outputs] =
        replicated(200, [&](const eb::Vector& u) { return test::vec({sd(u[0]), 0}); });
    const auto gp = eb::fit_emulator(inputs, outputs.col(0));
    CHECK_THAT(gp.description(), test::says("noise that varies"));
    for (const double x : {0.1, 0.5}) {
      const auto width = [&](const eb::GaussianProcess& emulator) {
        // The sd that the interval implies. A single draw from the far tail would swamp the
        // sample's own.
        const eb::VariableSummary found =
            calibrated_to(emulator, test::vec({2 * x}), test::vec({0.02})).summary.variables[0];
        return (found.q95 - found.q5) / 3.29;
      };
      const auto log_density = [&](double u) {
        const double total = std::hypot(0.02, sd(u));
        return -2 * std::pow((u - x) / total, 2) - std::log(total);
      };
      // Tilting by exp(t u) moves the mean by t times the variance.
      const double variance =
          (test::quadrature_mean([&](double u) { return log_density(u) + 1e-3 * u; }, 0, 1) -
           test::quadrature_mean(log_density, 0, 1)) /
          1e-3;
      CHECK_THAT(width(gp), test::WithinRel(std::sqrt(variance), 0.2));
      CHECK_THAT(width(gp.of_mean()), test::WithinRel(0.01, 0.2));
    }
  }
}

TEST_CASE("a run with a large standard error counts for little", "[choice]") {
  eb::Rng rng{1};
  const eb::Matrix inputs = eb::Vector::LinSpaced(30, 0, 1);
  const eb::Vector errors =
      eb::detail::tabulate(30, [](eb::Index i) { return i % 2 == 0 ? 0.01 : 0.5; });
  const auto gp = eb::fit_emulator(
      inputs, eb::Vector((3 * inputs).array().sin()) + errors.cwiseProduct(rng.normals(30)),
      {.standard_errors = errors});
  const eb::Moments at = gp.moments(test::vec({0.52}));
  CHECK(at.variance[0] < 1e-4);
  CHECK_THAT(at.mean[0], test::WithinAbs(std::sin(1.56), 4 * std::sqrt(at.variance[0])));
  CHECK(gp.output_map().noise_covariance(0, 0) == 0);
}

TEST_CASE("any choice works at settings with every sampler, and when saved", "[choice]") {
  const test::Function f = [](const eb::Vector& run) {
    return test::vec({std::exp(3 * run[0] * run[1]), 1 + run[0] + run[1] * run[1]});
  };
  const eb::Matrix settings = test::vec({0.4, 0.7, 1});
  const bool crossed = GENERATE(true, false);
  const eb::Matrix inputs =
      crossed ? eb::crossed_design(cube_design(1, 10), settings) : cube_design(2, 30);
  const eb::EmulatorOptions options{
      .trend = eb::Trend::linear,
      .structure =
          GENERATE(eb::Structure::separable, eb::Structure::components, eb::Structure::independent),
      .scale = eb::Scale::log,
      .controls = 1,
      .threads = 1};
  const auto text = [](const eb::GaussianProcess& gp) {
    std::stringstream file;
    eb::save_gp(file, gp);
    return file;
  };
  const auto fitted = eb::fit_emulator(inputs, test::run(f, inputs), options);
  std::stringstream file = text(fitted);
  const auto gp = eb::load_gp(file);
  CHECK(text(gp).str() == file.str());
  CHECK(gp.predict_rows(0.9 * inputs).noisy_variance ==
        fitted.predict_rows(0.9 * inputs).noisy_variance);
  eb::EmulatorOptions threaded = options;
  threaded.threads = 3;
  CHECK(text(eb::fit_emulator(inputs, test::run(f, inputs), threaded)).str() == file.str());

  std::vector<eb::Observation> rows;
  for (const double x : {0.4, 0.7}) rows.push_back({0, std::exp(1.5 * x), 0.3, 0, test::vec({x})});
  const eb::Observations observations(rows);
  const eb::Problem problem{test::unit_cube(1), eb::AtSettings{gp, observations.settings()},
                            observations};
  const auto log_density = [&](double u) {
    return observations.log_likelihood(test::vec({u}),
                                       test::vec({std::exp(1.2 * u), std::exp(2.1 * u)}));
  };
  const double mean = test::quadrature_mean(log_density, 0, 1);
  const eb::Draws ep = eb::sample_ep(problem, {.trajectories = 64, .gap = false}).draws;
  test::check_mean(ep, test::first, mean, 0.003);
  test::check_mean(eb::sample_eup(problem, {.chains = 4}).draws, test::first, mean, 0.003);
  if (crossed)
    test::check_mean(eb::sample_rkpcn(problem, {.rho = 0.9, .chains = 4}).draws, test::first, mean,
                     0.003);
  // At a setting that was run but not observed, reality is exp(3 u).
  const eb::Matrix reality = eb::predict_reality(problem, ep, {.settings = test::vec({1})}).reality;
  CHECK_THAT(reality.col(0).array().log().mean() / 3, test::WithinAbs(mean, 0.012));
}

TEST_CASE("a file of format version 2 loads whole", "[choice][save]") {
  std::ifstream in(EMUBAYES_TEST_DATA "/emulator_v2.txt");
  const auto gp = eb::load_gp(in);
  const test::Reference expected("emulator_v2_predictions.csv");
  const auto predicted = gp.predict_rows(expected.columns({"a", "x"}));
  CHECK(test::largest(predicted.mean - expected.columns({"y_mean", "z_mean"})) < 1e-7);
  CHECK(test::largest(predicted.noisy_variance.cwiseSqrt() -
                      expected.columns({"y_noisy_sd", "z_noisy_sd"})) < 1e-7);
  CHECK(gp.controls() == 1);
  CHECK_THAT(gp.description(), test::says("log scale") && test::says("noise that varies"));
}

TEST_CASE("fit_emulator takes the smallest and plainest tables, and refuses bad options",
          "[choice]") {
  const eb::Matrix two = test::vec({0, 1});
  CHECK(eb::find_warning(eb::fit_emulator(two, two).warnings(), "few-runs"));
  const eb::Matrix inputs = eb::Vector::LinSpaced(8, 0, 1).replicate(2, 1);
  eb::Matrix outputs(16, 3);
  outputs << 1e100 * inputs, eb::Vector::Constant(16, 0.1), 1e-100 * inputs;
  const eb::Vector at = eb::fit_emulator(inputs, outputs).predict(test::vec({0.3}));
  CHECK_THAT(at[0], test::WithinRel(0.3e100, 1e-3));
  CHECK(at[1] == 0.1);
  CHECK_THAT(at[2], test::WithinRel(0.3e-100, 1e-3));
  CHECK_THROWS_WITH(eb::fit_emulator(inputs, outputs, {.scale = eb::Scale::log, .nugget = 1}),
                    test::says("linear scale"));
  CHECK_THROWS_WITH(eb::fit_emulator(inputs, outputs, {.standard_errors = inputs}),
                    test::says("like the outputs"));
  CHECK_THROWS_AS(
      eb::fit_emulator(inputs, outputs, {.progress = [](const eb::Progress&) { return false; }}),
      eb::Stopped);
}

TEST_CASE("the hold-out check names the one input that a method fails on", "[choice]") {
  const eb::Matrix inputs = cube_design(8, 60);
  const auto fit = [](const eb::Matrix&, const eb::Matrix&) {
    return eb::Simulator(test::Function([](const eb::Vector& u) { return test::vec({u[0]}); }), 8,
                         1);
  };
  // The data inform only the first input, whose intervals are as wide as they should be, or half
  // that.
  const auto calibrate = [](const auto&, const eb::GaussianLikelihood& likelihood,
                            std::uint64_t seed) {
    eb::Rng rng{seed};
    std::vector<eb::Draws> methods;
    for (const double sd : {0.01, 0.005}) {
      methods.emplace_back(eb::detail::tabulate(2000, 8, [&](eb::Index, eb::Index k) {
        return k == 0 ? likelihood.observed()[0] + sd * rng.normal() : rng.uniform();
      }));
    }
    return methods;
  };
  const auto scores =
      eb::check_holdout(inputs, inputs.col(0),
                        eb::GaussianLikelihood::with_sd(test::vec({0}), 0.01), fit, calibrate)
          .methods;
  CHECK(scores[0].too_narrow.empty());
  CHECK(scores[1].too_narrow == std::vector<eb::Index>{0});
  CHECK(scores[1].overall_coverage > 0.8);
  CHECK_THAT(scores[1].weighted_coverage, test::WithinAbs(0.59, 4 * scores[1].weighted_error));
}

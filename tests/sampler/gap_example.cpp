#include "support/fixtures.hpp"
#include "support/reference.hpp"
#include "support/user_types.hpp"

namespace {

/// The reference is good to about 0.0005.
void check_bins(const eb::Draws& draws, const std::string& column, double resolution) {
  const test::Reference bins("gap_example.csv");
  for (eb::Index i = 0; i < bins.rows(); ++i) {
    CAPTURE(column, i);
    const double low = bins.number(i, "lower");
    test::check_mean(
        draws, [&](const eb::Vector& u) { return u[0] >= low && u[0] < low + 0.05 ? 1 : 0; },
        bins.number(i, column), resolution, 0.0005);
  }
}

}  // namespace

TEST_CASE("the plug-in and the EUP match the gap example's bins", "[gap][reference]") {
  check_bins(eb::sample_plug_in(test::gap_problem(), {.draws = 4000, .seed = 1}).draws, "plug_in",
             0.003);
  check_bins(eb::sample_eup(test::gap_problem(), {.draws = 4000, .seed = 1}).draws, "eup", 0.003);
}

TEST_CASE("the EP matches the gap example's bins, and reports the gap", "[gap][reference]") {
  const auto ep = eb::sample_ep(test::gap_problem(), {.trajectories = 6000, .seed = 1});
  check_bins(ep.draws, "ep", 0.003);
  CHECK(ep.warnings.empty());
  REQUIRE(ep.gap.has_value());
  CHECK(ep.gap->verdict == eb::GapVerdict::possible_gap);
  CHECK(ep.gap->closed_form);
  CHECK_THAT(ep.gap->l1_bound, test::WithinAbs(1.19, 4 * ep.gap->l1_bound_error + 0.005));
  // The mean of 128 estimates whose noise is below 0.2.
  CHECK_THAT(ep.gap->log_mean_evidence, test::WithinAbs(std::log(1.349), 4 * 0.2 / std::sqrt(128)));
  CHECK_THAT(ep.gap->sentence, test::says("not safe"));
}

TEST_CASE("the grid matches the gap example's bins and propositions", "[gap][reference]") {
  const auto grid = eb::grid_posteriors(test::gap_problem(), {.trajectories = 40000, .seed = 1});
  const eb::Matrix bins = test::Reference("gap_example.csv").columns({"plug_in", "eup", "ep"});
  const auto binned = [](const eb::Vector& cells) {
    return eb::Vector(cells.reshaped(20, 20).colwise().sum());
  };
  CHECK(test::largest(binned(grid.plug_in) - bins.col(0)) < 1e-5);
  CHECK(test::largest(binned(grid.eup) - bins.col(1)) < 1e-5);
  // A bin's probability has an sd below 0.1 between trajectories, and 1 / Z one below 2.
  CHECK(test::largest(binned(grid.ep) - bins.col(2)) < 4 * 0.1 / 200 + 0.0005);
  CHECK_THAT(std::exp(grid.gap.log_mean_evidence), test::WithinAbs(1.349, 0.001));
  CHECK_THAT(grid.gap.jensen_gap,
             test::WithinAbs(1.349 * 2.28 - 1, 1.349 * (4 * 2.0 / 200 + 0.005)));
  CHECK_THAT(grid.l1_distance, test::WithinAbs(0.98, 0.02));
  CHECK_THAT(grid.jensen_term.sum(), test::WithinRel(grid.gap.jensen_gap, 1e-12));
  CHECK(test::largest(binned(grid.covariance_term) - (bins.col(2) - 1.349 * 2.28 * bins.col(1))) <
        0.17 * 0.06 + 0.0025);
  CHECK(grid.pointwise_bound > grid.gap.l1_bound);
  CHECK(grid.gap.l1_bound > grid.l1_distance);
}

TEST_CASE("RKpCN finds the EP with anchors, and the EUP without", "[gap]") {
  const auto anchored =
      eb::sample_rkpcn(test::gap_problem(), {.rho = 0.999, .draws = 4000, .seed = 1});
  const auto upper = test::summary_of(anchored.draws, test::upper_half);
  CHECK(upper.mcse_mean < 0.005);
  CHECK_THAT(upper.mean, test::WithinAbs(0.25, 0.02));
  CHECK(anchored.warnings.empty());

  const auto forgetful = eb::sample_rkpcn(
      test::gap_problem(), {.rho = 1, .anchors = 0, .draws = 4000, .thin = 50, .seed = 1});
  check_bins(forgetful.draws, "eup", 0.01);
  CHECK(test::warns(forgetful.warnings, "still matters"));

  const auto capped =
      eb::sample_rkpcn(test::gap_problem(), {.max_anchors = 1, .draws = 100, .seed = 1});
  CHECK(capped.anchors == std::vector<eb::Index>{1});
  CHECK(test::warns(capped.warnings, "still matters"));
  CHECK(eb::sample_rkpcn(test::gap_problem(), {.anchors = 5, .draws = 10}).anchors ==
        std::vector<eb::Index>{5});
  CHECK_THROWS_WITH(eb::sample_rkpcn(test::gap_problem(), {.rho = 1}),
                    test::says("anchors would never move"));
  CHECK_THROWS_WITH(eb::sample_rkpcn(test::gap_problem(), {.rho = 1.5}), test::says("rho is 1.5"));
}

TEST_CASE("RKpCN anchors a user's emulator that has only moments and a covariance", "[gap]") {
  const eb::Problem problem{test::unit_cube(1), test::PlainGap{}, eb::LogLikelihood{}};
  const auto result =
      eb::sample_rkpcn(problem, {.rho = 0.99, .anchors = 3, .chains = 4, .seed = 1});
  test::check_mean(result.draws, test::upper_half, 0.252, 0.025, 0.02);
}

TEST_CASE("the pseudo-marginal chain finds the EUP at any rho below 1", "[gap]") {
  for (const std::optional<double> rho : {std::optional<double>{}, {0.0}, {0.5}, {0.99}}) {
    const auto result = eb::sample_pseudo_marginal(
        test::gap_problem(), {.rho = rho, .draws = 4000, .thin = 20, .seed = 1});
    test::check_mean(result.draws, test::upper_half, 0.72479, 0.01);
  }
  CHECK_THROWS_WITH(eb::sample_pseudo_marginal(test::gap_problem(), {.rho = 1}),
                    test::says("rho is 1"));
}

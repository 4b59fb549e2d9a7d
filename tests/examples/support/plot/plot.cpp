#include "support/plot/plot.hpp"

#include <cmath>
#include <numeric>
#include <random>

#include "support/catch.hpp"
#include "support/number.hpp"
#include "support/plot/density.hpp"
#include "support/plot/pairs.hpp"
#include "support/plot/scale.hpp"

namespace {

support::Values normal_column(unsigned seed, std::size_t count) {
  std::mt19937_64 random(seed);
  std::normal_distribution<double> normal;
  support::Values draws(count);
  for (double& draw : draws) draw = normal(random);
  return draws;
}

}  // namespace

TEST_CASE("Tick labels tell the truth and do not overlap", "[plot]") {
  const auto ends = GENERATE(values<support::Values>({{0.0207, 0.0215},
                                                      {1e9, 3e9},
                                                      {5, 5},
                                                      {0, 0},
                                                      {-3, 40},
                                                      {1e-12, 1e12},
                                                      {1000, 1000.0000001},
                                                      {0.3, 25},
                                                      {}}));
  const bool log = GENERATE(false, true);
  const double length = GENERATE(92.0, 400.0);
  CAPTURE(ends, log, length);
  const support::Scale scale({.log = log}, ends, length);
  const auto ticks = scale.ticks(true);
  REQUIRE(ticks.size() >= (length > 100 ? 2U : 1U));
  for (std::size_t i = 0; i < ticks.size(); ++i) {
    CHECK_THAT(scale.pixel(support::parse_number(ticks[i].label).value),
               test::WithinAbs(ticks[i].pixel, 0.01));
    if (i == 0) continue;
    CHECK(ticks[i].pixel - ticks[i - 1].pixel >
          support::text_width(ticks[i].label + ticks[i - 1].label, 10) / 2);
  }
}

TEST_CASE("Contours of a thin Gaussian ridge lie at the chi-squared radii", "[plot]") {
  const auto x = normal_column(1, 20000);
  auto y = normal_column(2, 20000);
  for (std::size_t i = 0; i < x.size(); ++i) y[i] = x[i] + 0.01 * y[i];
  const double mass = GENERATE(0.5, 0.9);
  const auto outline = support::density_contours(x, y, {}, {}, {mass}).at(0);
  REQUIRE(outline.x.size() > 20);
  for (std::size_t i = 0; i + 1 < outline.x.size(); ++i) {
    CHECK_THAT(std::hypot(outline.x[i], (outline.y[i] - outline.x[i]) / 0.01),
               test::WithinRel(std::sqrt(-2 * std::log(1 - mass)), 0.1));
  }
}

TEST_CASE("A histogram is a density of the finite draws", "[plot]") {
  const auto [edges, heights] = support::bin_draws({0, 1, 1, 4, std::nan("")}, {}, 2);
  CHECK(edges == support::Values{0, 2, 4});
  CHECK(heights == support::Values{0.375, 0.125});
}

TEST_CASE("A figure escapes names, skips what is not finite, and has no ids", "[plot]") {
  const support::Values x{1, 2, std::nan(""), 4, HUGE_VAL};
  const std::string name = "<script>" + std::string(80, 'n');
  support::Panel panel{.title = name, .y = {.log = true}};
  panel.line(x, x, {.label = "EP"}).points(x, x, {.label = "EP"}).band(x, x, x).contours(x, x);
  panel.error_bars(x, x, x).histogram({3, 3}).horizontal(-1).vertical(2).diagonal();
  panel.box(0, {1, 2, 3, 4, std::nan("")});
  const std::string svg = support::Figure{.panels = {panel}}.svg();
  for (const char* absent : {"<script", "NA", "Inf", " id="}) CHECK_THAT(svg, !test::says(absent));
  CHECK_THAT(svg, test::says("<title>&lt;script&gt;" + std::string(80, 'n') + "</title>"));
  CHECK_THAT(svg, test::says(">EP<"));
  CHECK(svg.find(">EP<") == svg.rfind(">EP<"));
  CHECK_THROWS_AS(panel.line({1}, {1, 2}), std::invalid_argument);
}

TEST_CASE("Long traces and large pairs grids stay small", "[plot]") {
  support::Values steps(50000);
  std::iota(steps.begin(), steps.end(), 0.0);
  support::Figure trace{.panels = {{}}};
  trace.panels[0].line(steps, normal_column(1, steps.size()));
  CHECK(trace.svg().size() < 25'000);

  support::DrawSeries series;
  for (unsigned j = 0; j < 11; ++j) series.columns.push_back(normal_column(j, 1000));
  const auto pairs = support::pairs_figure(std::vector<support::Axis>(11), {series});
  CHECK(pairs.svg().size() < 120'000);
  CHECK(pairs.panels[0].x.lower.value() == pairs.panels[110].x.lower.value());
}

#include <array>
#include <map>

#include "paper/figures.hpp"
#include "paper/panels.hpp"
#include "paper/replicates.hpp"
#include "support/table/csv_writer.hpp"

namespace paper {
namespace {

using support::Colour;
using support::Values;

Values grid_positions(std::size_t count, double spacing) {
  Values positions(count);
  for (std::size_t i = 0; i < count; ++i) positions[i] = spacing * static_cast<double>(i);
  return positions;
}

void add_two_sds(support::Panel& panel, const Values& xs, const Values& mean, const Values& sd,
                 const support::Style& style) {
  Values low = mean;
  Values high = mean;
  for (std::size_t i = 0; i < mean.size(); ++i) {
    low[i] -= 2 * sd[i];
    high[i] += 2 * sd[i];
  }
  panel.band(xs, low, high, style);
}

std::string example_svg(const DeconvolutionExample& example) {
  const Values grid = grid_positions(example.truth.size(), 1);
  const Values sites = grid_positions(example.observed.size(), 4);
  const support::Style truth{.colour = Colour::black, .label = "truth", .dashed = true};

  support::Panel posterior{
      .title = "Exact posterior", .x = {.label = "position"}, .y = {.label = "signal"}};
  add_two_sds(posterior, grid, Values(grid.size()), example.prior_sd,
              {.colour = Colour::grey, .label = "prior ± 2 sd"});
  add_two_sds(posterior, grid, example.posterior_mean, example.posterior_sd, {});
  posterior.line(grid, example.posterior_mean, {.label = "posterior ± 2 sd"});
  posterior.line(grid, example.truth, truth);
  posterior.points(sites, example.observed, {.colour = Colour::vermilion, .label = "observed"});

  support::Panel emulator{.title = "Emulator at the true signal",
                          .x = {.label = "position"},
                          .y = {.label = "blurred signal"}};
  add_two_sds(emulator, sites, example.emulator_mean, example.emulator_sd,
              {.colour = Colour::green});
  emulator.line(sites, example.emulator_mean,
                {.colour = Colour::green, .label = "emulator ± 2 sd"});
  emulator.points(sites, example.emulator_mean, {.colour = Colour::green});
  emulator.line(sites, example.noiseless, truth);
  return support::Figure{.title = "Deconvolution: the first replicate",
                         .columns = 2,
                         .panel_width = 340,
                         .panel_height = 220,
                         .panels = {posterior, emulator}}
      .svg();
}

std::string scaling_svg(const std::vector<ScalingPoint>& points) {
  const std::array<const char*, 4> titles{"EUP: variance", "EP: variance", "EUP: mean", "EP: mean"};
  std::map<int, std::vector<ScalingPoint>> directions;
  for (const ScalingPoint& point : points) directions[point.direction].push_back(point);
  support::Figure figure{
      .title = "Along singular vector j: formulas (lines), LinearGaussian (dots)",
      .columns = 2,
      .panel_width = 300};
  for (std::size_t k = 0; k < titles.size(); ++k) {
    support::Panel panel{
        .title = titles[k],
        .x = {.label = "q / σ", .log = true},
        .y = {.label = k < 2 ? "over the exact" : "less the exact", .log = k == 1}};
    for (std::size_t series = 0; const auto& [direction, curve] : directions) {
      Values ratios, formula, library;
      for (const ScalingPoint& point : curve) {
        ratios.push_back(point.ratio);
        formula.push_back(point.formula[k]);
        library.push_back(point.library[k]);
      }
      const Colour colour = support::series_colour(series++);
      panel.line(ratios, formula, {.colour = colour, .label = "j = " + std::to_string(direction)});
      panel.points(ratios, library, {.colour = colour, .width = 1});
    }
    figure.panels.push_back(panel);
  }
  return figure.svg();
}

std::string scaling_csv(const std::vector<ScalingPoint>& points) {
  const std::array<const char*, 4> quantities{"eup_variance_ratio", "ep_variance_ratio",
                                              "eup_mean_shift", "ep_mean_shift"};
  support::CsvWriter csv({"direction", "q_over_sigma", "quantity", "formula", "library"});
  for (const ScalingPoint& point : points) {
    for (std::size_t k = 0; k < quantities.size(); ++k) {
      csv.integer(point.direction).number(point.ratio).text(quantities[k]);
      csv.number(point.formula[k]).number(point.library[k]).end_row();
    }
  }
  return csv.str();
}

}  // namespace

std::vector<OutputFile> deconvolution_figures(const Results& results, const Settings& settings) {
  const support::Figure coverage{.title = figure_title("Deconvolution", results),
                                 .panel_width = 340,
                                 .panel_height = 260,
                                 .panels = {coverage_panel(results, 0, "", three_posteriors())}};
  support::Panel boxes = sampler_panel(results, 0, "w2", {"sample-ep", "sample_ep"}, "sample_ep");
  boxes.y = {.label = "W₂ from the EP", .lower = 0};
  const support::Figure distances{.title = figure_title("Deconvolution", results),
                                  .panel_width = 520,
                                  .panel_height = 260,
                                  .panels = {boxes}};
  const std::vector<ScalingPoint> scaling = scaling_curves(settings.seed);
  return {{"deconvolution_example.svg", example_svg(deconvolution_example(settings.seed))},
          {"deconvolution_coverage.svg", coverage.svg()},
          {"deconvolution_distances.svg", distances.svg()},
          {"deconvolution_scaling.svg", scaling_svg(scaling)},
          {"scaling.csv", scaling_csv(scaling)}};
}

}  // namespace paper

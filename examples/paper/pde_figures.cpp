#include <algorithm>
#include <utility>

#include "paper/figures.hpp"
#include "paper/panels.hpp"
#include "paper/replicates.hpp"

namespace paper {
namespace {

/// As in "27 of 30".
std::string suggested_wins(const Results& results, const std::string& metric) {
  const support::Values ratios = results.values(0, "suggested", metric + "_ratio");
  const auto wins = std::ranges::count_if(ratios, [](double ratio) { return ratio < 1; });
  return std::to_string(wins) + " of " + std::to_string(ratios.size());
}

/// A point per replicate, below the diagonal where the suggested runs came closer.
support::Panel paired_panel(const Results& results, const std::string& metric,
                            const std::string& title) {
  const support::Values filling = results.values(0, "space-filling", metric);
  const support::Values suggested = results.values(0, "suggested", metric);
  const double floor = quantile_of(results.values(0, "noise-floor", metric), 0.5);
  support::Panel panel{.title = title + ": closer in " + suggested_wins(results, metric),
                       .x = {.label = "30 space-filling runs", .log = true},
                       .y = {.label = "10 + 20 suggested runs", .log = true}};
  if (filling.empty()) return panel;
  panel.x.lower = panel.y.lower =
      0.8 * std::min({floor, std::ranges::min(filling), std::ranges::min(suggested)});
  panel.x.upper = panel.y.upper =
      1.25 * std::max({floor, std::ranges::max(filling), std::ranges::max(suggested)});
  panel.diagonal();
  panel.horizontal(floor, {.colour = support::Colour::purple, .label = "noise floor", .width = 1});
  panel.points(filling, suggested, {.colour = support::Colour::black, .label = "one replicate"});
  return panel;
}

}  // namespace

std::vector<OutputFile> pde_figures(const Results& results, const Settings& /*settings*/) {
  support::Figure coverage{.title = figure_title("Elliptic PDE: coverage", results), .columns = 3};
  support::Figure distances{
      .title = figure_title("Elliptic PDE: distance from the MwMC baseline", results),
      .columns = 3,
      .panel_width = 280,
      .panel_height = 220};
  const Series floor{"noise-floor", "a second baseline", support::Colour::purple};
  for (std::size_t c = 0; c < results.cases.size(); ++c) {
    const std::string title = "N = " + std::to_string(pde_runs[c]);
    coverage.panels.push_back(coverage_panel(results, c, title, three_posteriors()));
    support::Panel boxes = sampler_panel(results, c, "sinkhorn", floor, "floor");
    boxes.title = title;
    boxes.y = {.label = "Sinkhorn W₂, whitened"};
    boxes.horizontal(quantile_of(results.values(c, floor.method, "sinkhorn"), 0.5));
    distances.panels.push_back(std::move(boxes));
  }
  return {{"pde_coverage.svg", coverage.svg()}, {"pde_distances.svg", distances.svg()}};
}

std::vector<OutputFile> sequential_figures(const Results& results, const Settings& /*settings*/) {
  const std::vector<Series> designs{{"space-filling", "space-filling", support::Colour::orange},
                                    {"suggested", "suggested", support::Colour::blue}};
  const support::Figure figure{
      .title = figure_title("Elliptic PDE: the EP against the exact posterior", results),
      .columns = 3,
      .panel_height = 240,
      .panels = {paired_panel(results, "sinkhorn", "Sinkhorn W₂"),
                 paired_panel(results, "w2_whitened", "Whitened W₂"),
                 coverage_panel(results, 0, "Coverage", designs)}};
  return {{"sequential.svg", figure.svg()}};
}

std::string sequential_conclusion(const Results& results) {
  return "The suggested runs came closer to the exact posterior in " +
         suggested_wins(results, "sinkhorn") + " replicates by sinkhorn, and in " +
         suggested_wins(results, "w2_whitened") + " by w2_whitened.";
}

}  // namespace paper

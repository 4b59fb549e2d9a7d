#include <utility>

#include "paper/figures.hpp"
#include "paper/panels.hpp"
#include "paper/replicates.hpp"

namespace paper {

std::vector<OutputFile> vsem_figures(const Results& results, const Settings& /*settings*/) {
  support::Figure coverage{.title = figure_title("VSEM: coverage", results), .columns = 3};
  support::Figure distances{.title = figure_title("VSEM: distance from the grid EP", results),
                            .columns = 3,
                            .panel_width = 280};
  for (std::size_t c = 0; c < results.cases.size(); ++c) {
    const std::string title = (c < vsem_runs.size() ? "GP, N = " : "Clipped GP, N = ") +
                              std::to_string(vsem_runs[c % vsem_runs.size()]);
    coverage.panels.push_back(coverage_panel(results, c, title, three_posteriors()));
    support::Panel boxes = sampler_panel(results, c, "tv", {"sample-ep", "sample_ep"}, "EP");
    boxes.title = title;
    boxes.y = {.label = "total variation", .lower = 0, .upper = 1.02};
    distances.panels.push_back(std::move(boxes));
  }
  return {{"vsem_coverage.svg", coverage.svg()}, {"vsem_distances.svg", distances.svg()}};
}

}  // namespace paper

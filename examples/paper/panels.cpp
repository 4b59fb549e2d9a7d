#include "paper/panels.hpp"

#include <algorithm>

#include "paper/replicates.hpp"
#include "support/number.hpp"

namespace paper {
namespace {

support::BoxQuantiles box_quantiles(const support::Values& values) {
  const auto at = [&](double probability) { return quantile_of(values, probability); };
  return {at(0.05), at(0.25), at(0.5), at(0.75), at(0.95)};
}

}  // namespace

std::string figure_title(const std::string& subject, const Results& results) {
  const std::size_t count = results.outcomes.size() / results.cases.size();
  const std::size_t failed = results.failures();
  return subject + " (" + std::to_string(count) + (count == 1 ? " replicate" : " replicates") +
         (failed > 0 ? "; " + std::to_string(failed) + " failed)" : ")");
}

support::Panel coverage_panel(const Results& results, std::size_t case_index,
                              const std::string& title, const std::vector<Series>& methods) {
  support::Panel panel{.title = title,
                       .x = {.label = "credible level", .lower = 0, .upper = 1},
                       .y = {.label = "coverage", .lower = -0.02, .upper = 1.02}};
  support::Values levels;
  for (const int level : coverage_levels) levels.push_back(level / 100.0);
  const auto curve = [&](const Series& series, double probability) {
    support::Values heights;
    for (const int level : coverage_levels) {
      heights.push_back(quantile_of(
          results.values(case_index, series.method, coverage_metric(level)), probability));
    }
    return heights;
  };
  for (const Series& series : methods) {
    panel.band(levels, curve(series, 0.05), curve(series, 0.95), {.colour = series.colour});
  }
  panel.diagonal();
  for (const Series& series : methods) {
    panel.line(levels, curve(series, 0.5),
               {.colour = series.colour, .label = series.label, .width = 2});
  }
  return panel;
}

std::vector<Series> three_posteriors() {
  return {{"plug-in", "plug-in mean", support::Colour::green},
          {"eup", "EUP", support::Colour::orange},
          {"ep", "EP", support::Colour::blue}};
}

support::Panel sampler_panel(const Results& results, std::size_t case_index,
                             const std::string& metric, const Series& last,
                             const std::string& last_tick) {
  support::Panel panel{.x = {.label = "sampler; numbers are ρ"}};
  const auto add = [&](const std::string& tick, const Series& series, std::size_t place,
                       std::size_t places) {
    std::vector<std::string>& ticks = panel.x.categories;
    const auto at = static_cast<std::size_t>(std::ranges::find(ticks, tick) - ticks.begin());
    if (at == ticks.size()) ticks.push_back(tick);
    panel.box(at, box_quantiles(results.values(case_index, series.method, metric)),
              {.colour = series.colour, .label = series.label}, place, places);
  };
  add("EUP", {"eup", "EUP", support::Colour::orange}, 0, 1);
  std::vector<RkpcnVariant> variants = rkpcn_variants();
  std::erase_if(variants, [&](const RkpcnVariant& variant) {
    return variant.anchored && results.values(case_index, variant.method, metric).empty();
  });
  for (const RkpcnVariant& variant : variants) {
    const std::string tick = support::format_number(variant.rho);
    const auto places =
        static_cast<std::size_t>(std::ranges::count(variants, variant.rho, &RkpcnVariant::rho));
    if (variant.rho == 0) {
      add("cut", {variant.method, "independent cut", support::Colour::black}, 0, 1);
    } else if (variant.anchored) {
      add(tick, {variant.method, "RKpCN with anchors", support::Colour::sky}, 1, places);
    } else {
      add(tick, {variant.method, "RKpCN", support::Colour::vermilion}, 0, places);
    }
  }
  add(last_tick, last, 0, 1);
  return panel;
}

}  // namespace paper

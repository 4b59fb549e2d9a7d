#include <algorithm>
#include <cmath>
#include <numeric>

#include "cli/report/figures.hpp"

namespace cli {
namespace {

using support::Values;

constexpr eb::Index most_outputs_across = 36;
constexpr eb::Index most_outputs_apart = 12;

// Consecutive outputs, side by side on one axis.
struct Strip {
  eb::Index first, count;

  [[nodiscard]] Values of(const eb::Vector& all) const {
    return values_of(all.segment(first, count));
  }

  [[nodiscard]] Values positions(double shift = 0) const {
    Values xs(static_cast<std::size_t>(count));
    std::iota(xs.begin(), xs.end(), shift);
    return xs;
  }

  [[nodiscard]] support::Axis axis(const Strings& names) const {
    return {.categories = {names.begin() + first, names.begin() + first + count}};
  }
};

std::vector<Strip> strips_for(eb::Index outputs) {
  const eb::Index count = (outputs + most_outputs_across - 1) / most_outputs_across;
  std::vector<Strip> strips;
  for (eb::Index i = 0; i < count; ++i) {
    const eb::Index first = outputs * i / count;
    strips.push_back({first, outputs * (i + 1) / count - first});
  }
  return strips;
}

support::Figure strip_figure(const support::Panel& panel, double height) {
  return {.panel_width = 980, .panel_height = height, .panels = {panel}};
}

// Every value is shown as (value - origin) / unit.
void add_intervals(support::Panel& panel, const Calibration& calibration, const Strip& strip,
                   const eb::Vector& origin, const eb::Vector& unit) {
  const auto shown = [&](const eb::Vector& all) {
    return strip.of((all - origin).cwiseQuotient(unit));
  };
  const double step = 0.7 / static_cast<double>(calibration.posteriors.size() + 1);
  double shift = -0.5 * step * static_cast<double>(calibration.posteriors.size());
  panel.points(strip.positions(shift), shown(calibration.observed),
               {.colour = support::Colour::black, .label = "observed", .width = 2.5});
  for (const Posterior& posterior : calibration.posteriors) {
    const auto& [lower, median, upper] = *posterior.predictive;
    const Values xs = strip.positions(shift += step);
    panel.points(xs, shown(median), method_style(posterior.method));
    panel.error_bars(xs, shown(lower), shown(upper), method_style(posterior.method));
  }
}

}  // namespace

support::Figure validation_figure(const Calibration& calibration) {
  const Strings& names = calibration.study.outputs;
  const eb::Validation& validation = calibration.validation;
  std::vector<std::size_t> shown(names.size());
  std::iota(shown.begin(), shown.end(), std::size_t{0});
  support::Figure figure{.columns = 6, .panel_width = 128, .panel_height = 128};
  if (names.size() <= 4) figure.panel_width = figure.panel_height = 210;
  if (names.size() > most_validation_panels) {
    std::ranges::sort(shown, {}, [&](std::size_t j) { return validation.q2[as_index(j)]; });
    shown.resize(most_validation_panels);
    figure.title = "The " + std::to_string(shown.size()) + " outputs with the lowest Q2";
  }
  const eb::Matrix& runs = calibration.emulator.run_outputs();
  const eb::Index stride = (runs.rows() + 299) / 300;
  for (const std::size_t output : shown) {
    const eb::Index j = as_index(output);
    Values simulated, mean, low, high;
    for (eb::Index i = 0; i < runs.rows(); i += stride) {
      const double reach = 1.96 * std::sqrt(validation.predictions.noisy_variance(i, j));
      simulated.push_back(runs(i, j));
      mean.push_back(validation.predictions.mean(i, j));
      low.push_back(mean.back() - reach);
      high.push_back(mean.back() + reach);
    }
    const bool leftmost = figure.panels.size() % figure.columns == 0;
    support::Panel panel{.title = names[output],
                         .x = {.label = "simulated"},
                         .y = {.label = leftmost ? "predicted" : ""}};
    panel.diagonal().error_bars(simulated, low, high,
                                {.colour = support::Colour::sky, .width = 0.7});
    figure.panels.push_back(panel.points(simulated, mean, {.width = 0.6}));
  }
  return figure;
}

std::vector<support::Figure> accuracy_figures(const Calibration& calibration) {
  const eb::Vector& q2 = calibration.validation.q2;
  const double margin = 0.08 * (1 - q2.minCoeff()) + 1e-6;
  std::vector<support::Figure> figures;
  for (const Strip& strip : strips_for(q2.size())) {
    support::Panel panel{
        .x = strip.axis(calibration.study.outputs),
        .y = {.label = "Q2", .lower = q2.minCoeff() - margin, .upper = 1 + margin}};
    figures.push_back(
        strip_figure(panel.horizontal(1).points(strip.positions(), strip.of(q2)), 100));
  }
  return figures;
}

std::vector<support::Figure> predictive_figures(const Calibration& calibration) {
  const Strings& names = calibration.study.outputs;
  const eb::Index outputs = std::ssize(names);
  eb::Vector origin = eb::Vector::Zero(outputs);
  eb::Vector unit = eb::Vector::Ones(outputs);
  if (outputs <= most_outputs_apart) {
    support::Figure figure{.columns = 6, .panel_width = 120, .panel_height = 140};
    for (const std::string& name : names) {
      support::Panel panel{.title = name, .x = {.tick_labels = false, .categories = {""}}};
      add_intervals(panel, calibration, {std::ssize(figure.panels), 1}, origin, unit);
      figure.panels.push_back(panel);
    }
    return {figure};
  }

  // Outputs share an axis in their own units only if every interval would be visible on it.
  const auto& [lower, median, upper] = *calibration.posteriors.front().predictive;
  const bool alike = (upper - lower).minCoeff() > 0.02 * (upper.maxCoeff() - lower.minCoeff());
  if (!alike) {
    origin = median;
    unit = ((upper - lower) / 3.29).cwiseMax(1e-300);
  }
  std::vector<support::Figure> figures;
  for (const Strip& strip : strips_for(outputs)) {
    support::Panel panel{.x = strip.axis(names),
                         .y = {.label = alike ? "value" : "predictive sds from the median"}};
    add_intervals(panel, calibration, strip, origin, unit);
    figures.push_back(strip_figure(panel, 220));
  }
  return figures;
}

}  // namespace cli

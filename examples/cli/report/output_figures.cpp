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

  [[nodiscard]] Values of(const Values& all) const {
    return {all.begin() + first, all.begin() + first + count};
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

// A row's values are shown as (value - origin) / unit.
struct RowScale {
  double origin = 0, unit = 1;
};

void add_intervals(support::Panel& panel, const Calibration& calibration, const Strip& strip,
                   const std::vector<RowScale>& scales) {
  const auto shown = [&](const Posterior& posterior, const auto& get) {
    Values values;
    for (const Comparison& one : posterior.forecast->comparisons)
      values.push_back((get(one) - scales[values.size()].origin) / scales[values.size()].unit);
    return strip.of(values);
  };
  const double step = 0.7 / static_cast<double>(calibration.posteriors.size() + 1);
  double shift = -0.5 * step * static_cast<double>(calibration.posteriors.size());
  panel.points(
      strip.positions(shift),
      shown(calibration.posteriors.front(), [](const Comparison& one) { return one.observed; }),
      observed_style());
  for (const Posterior& posterior : calibration.posteriors) {
    const Values xs = strip.positions(shift += step);
    panel.points(xs, shown(posterior, [](const Comparison& one) { return one.measurement.median; }),
                 method_style(posterior.method));
    panel.error_bars(xs,
                     shown(posterior, [](const Comparison& one) { return one.measurement.lower; }),
                     shown(posterior, [](const Comparison& one) { return one.measurement.upper; }),
                     method_style(posterior.method));
  }
}

Strings row_names(const Calibration& calibration) {
  Strings names;
  for (const Comparison& one : calibration.posteriors.front().forecast->comparisons)
    names.push_back(calibration.study.outputs[one.outlook.output]);
  return names;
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
  const Values q2(calibration.validation.q2.data(),
                  calibration.validation.q2.data() + calibration.validation.q2.size());
  const double margin = 0.08 * (1 - std::ranges::min(q2)) + 1e-6;
  std::vector<support::Figure> figures;
  for (const Strip& strip : strips_for(std::ssize(q2))) {
    support::Panel panel{
        .x = strip.axis(calibration.study.outputs),
        .y = {.label = "Q2", .lower = std::ranges::min(q2) - margin, .upper = 1 + margin}};
    figures.push_back(
        strip_figure(panel.horizontal(1).points(strip.positions(), strip.of(q2)), 100));
  }
  return figures;
}

std::vector<support::Figure> predictive_figures(const Calibration& calibration) {
  const Strings names = row_names(calibration);
  const eb::Index outputs = std::ssize(names);
  std::vector<RowScale> scales(names.size());
  if (outputs <= most_outputs_apart) {
    support::Figure figure{.columns = 6, .panel_width = 120, .panel_height = 140};
    for (const std::string& name : names) {
      support::Panel panel{.title = name, .x = {.tick_labels = false, .categories = {""}}};
      add_intervals(panel, calibration, {std::ssize(figure.panels), 1}, scales);
      figure.panels.push_back(panel);
    }
    return {figure};
  }

  // Outputs share an axis in their own units only if every interval would be visible on it.
  const std::vector<Comparison>& rows = calibration.posteriors.front().forecast->comparisons;
  Values widths, ends;
  for (const Comparison& one : rows) {
    widths.push_back(one.measurement.upper - one.measurement.lower);
    ends.insert(ends.end(), {one.measurement.lower, one.measurement.upper});
  }
  const bool alike =
      std::ranges::min(widths) > 0.02 * (std::ranges::max(ends) - std::ranges::min(ends));
  for (std::size_t i = 0; i < rows.size() && !alike; ++i)
    scales[i] = {rows[i].measurement.median, std::max(widths[i] / 3.29, 1e-300)};
  std::vector<support::Figure> figures;
  for (const Strip& strip : strips_for(outputs)) {
    support::Panel panel{.x = strip.axis(names),
                         .y = {.label = alike ? "value" : "predictive sds from the median"}};
    add_intervals(panel, calibration, strip, scales);
    figures.push_back(strip_figure(panel, 220));
  }
  return figures;
}

std::vector<support::Figure> residuals_by_output(const Calibration& calibration) {
  const Strings names = row_names(calibration);
  Values residuals;
  for (const Comparison& one : calibration.posteriors.front().forecast->comparisons)
    residuals.push_back((one.observed - one.outlook.simulator.median) / one.sd);
  std::vector<support::Figure> figures;
  for (const Strip& strip : strips_for(std::ssize(names))) {
    support::Panel panel{.x = strip.axis(names), .y = {.label = "residual / sd"}};
    panel.line({-0.4, static_cast<double>(strip.count) - 0.6}, {2, 2}, support::Panel::reference());
    panel.line({-0.4, static_cast<double>(strip.count) - 0.6}, {-2, -2},
               support::Panel::reference());
    figures.push_back(
        strip_figure(panel.points(strip.positions(), strip.of(residuals), observed_style()), 170));
  }
  return figures;
}

}  // namespace cli

#include "cli/report/tables.hpp"

#include <algorithm>
#include <cmath>

#include "support/number.hpp"
#include "support/table/csv_writer.hpp"

namespace cli {
namespace {

using support::format_fixed;
using support::format_number;

Strings summary_header() {
  return {"variable", "mean", "sd",       "q5",       "median",
          "q95",      "rhat", "ess_bulk", "ess_tail", "mcse_mean"};
}

std::string interval_text(double median, double low, double high) {
  const double spread = (high - low) / 3;
  return to_precision(median, spread) + " [" + to_precision(low, spread) + ", " +
         to_precision(high, spread) + "]";
}

}  // namespace

std::string points_csv(const Strings& header, const eb::Matrix& points) {
  support::CsvWriter csv(header);
  for (eb::Index i = 0; i < points.rows(); ++i) {
    for (const double value : points.row(i)) csv.number(value);
    for (eb::Index j = points.cols(); j < std::ssize(header); ++j) csv.text("");
    csv.end_row();
  }
  return csv.str();
}

std::string draws_csv(const eb::Draws& draws) {
  support::CsvWriter csv(joined({".chain", ".iteration", ".draw"}, draws.names()));
  const eb::Index length = draws.draws_per_chain();
  for (eb::Index i = 0; i < draws.size(); ++i) {
    csv.integer(i / length + 1).integer(i % length + 1).integer(i + 1);
    for (const double value : draws.matrix().row(i)) csv.number(value);
    csv.end_row();
  }
  return csv.str();
}

std::string summary_csv(const eb::Summary& summary) {
  support::CsvWriter csv(summary_header());
  for (const eb::VariableSummary& v : summary.variables) {
    csv.text(v.name);
    for (const double value :
         {v.mean, v.sd, v.q5, v.median, v.q95, v.rhat, v.ess_bulk, v.ess_tail, v.mcse_mean}) {
      csv.number(value);
    }
    csv.end_row();
  }
  return csv.str();
}

std::string predictive_csv(const Calibration& calibration, const Posterior& posterior) {
  support::CsvWriter csv({"output", "observed", "sd", "q5", "median", "q95"});
  const eb::PredictiveIntervals& intervals = *posterior.predictive;
  eb::Index j = 0;
  for (const std::string& name : calibration.study.outputs) {
    csv.text(name).number(calibration.observed[j]).number(calibration.noise_sd[j]);
    csv.number(intervals.lower[j]).number(intervals.median[j]).number(intervals.upper[j]).end_row();
    ++j;
  }
  return csv.str();
}

std::string to_precision(double value, double spread) {
  if (!std::isfinite(value) || !std::isfinite(spread) || spread <= 0)
    return format_number(value, 6);
  const auto exponent = [](double x) { return static_cast<int>(std::floor(std::log10(x))); };
  const int first = exponent(std::max(std::abs(value), spread));
  const int digits = std::min(first - exponent(spread) + 3, 17);
  if (first < -4 || first > 6) return format_number(value, digits);
  return format_fixed(value, std::max(digits - first - 1, 0));
}

Cells validation_cells(const Strings& outputs, const eb::Validation& validation) {
  Cells cells{{"output", "Q2", "rmse", "within_95%"}};
  for (const std::string& name : outputs) {
    const eb::Index j = std::ssize(cells) - 1;
    cells.push_back({name, format_fixed(validation.q2[j], 4), format_number(validation.rmse[j], 3),
                     format_fixed(validation.coverage95[j], 2)});
  }
  return cells;
}

Cells summary_cells(const eb::Summary& summary) {
  Cells cells{summary_header()};
  for (const eb::VariableSummary& v : summary.variables) {
    // An input that spans decades needs more decimals for its low quantiles than its sd calls for.
    const auto quantile = [&](double value) {
      const double gap = std::min(v.median - v.q5, v.q95 - v.median);
      const double spread = gap > 0 ? std::min(v.sd, 2 * gap) : v.sd;
      return to_precision(value, v.q5 > 0 ? std::min(spread, 10 * value) : spread);
    };
    cells.push_back({v.name, to_precision(v.mean, v.sd), to_precision(v.sd, v.sd), quantile(v.q5),
                     quantile(v.median), quantile(v.q95), format_fixed(v.rhat, 3),
                     format_fixed(v.ess_bulk, 0), format_fixed(v.ess_tail, 0),
                     format_number(v.mcse_mean, 2)});
  }
  return cells;
}

Cells comparison_cells(const std::vector<Posterior>& posteriors) {
  Cells cells{{"variable"}};
  const std::vector<eb::VariableSummary>& first = posteriors.front().sampled.summary.variables;
  for (const eb::VariableSummary& v : first) cells.push_back({v.name});
  for (const Posterior& posterior : posteriors) {
    const bool later = &posterior != &posteriors.front();
    cells[0].push_back(name_of(posterior.method));
    if (later) cells[0].emplace_back("width");
    for (std::size_t k = 0; k < first.size(); ++k) {
      const eb::VariableSummary& v = posterior.sampled.summary.variables[k];
      cells[k + 1].push_back(interval_text(v.median, v.q5, v.q95));
      const double ratio = (v.q95 - v.q5) / (first[k].q95 - first[k].q5);
      if (later) cells[k + 1].push_back(format_fixed(ratio, 2));
    }
  }
  return cells;
}

Cells predictive_cells(const Calibration& calibration) {
  Cells cells{{"output", "observed", "sd"}};
  for (const Posterior& one : calibration.posteriors) cells[0].push_back(name_of(one.method));
  for (const std::string& name : calibration.study.outputs) {
    const eb::Index j = std::ssize(cells) - 1;
    Strings& row = cells.emplace_back(Strings{name, format_number(calibration.observed[j], 6),
                                              format_number(calibration.noise_sd[j], 3)});
    for (const Posterior& one : calibration.posteriors) {
      const eb::PredictiveIntervals& intervals = *one.predictive;
      row.push_back(interval_text(intervals.median[j], intervals.lower[j], intervals.upper[j]));
    }
  }
  return cells;
}

std::string describe_emulator(const eb::GaussianProcess& emulator) {
  std::string kernel = "squared-exponential";
  if (emulator.kernel() == eb::KernelKind::matern52) kernel = "matern52";
  if (emulator.kernel() == eb::KernelKind::matern32) kernel = "matern32";
  return counted(emulator.run_inputs().rows(), "run") + ", " +
         counted(emulator.input_dimension(), "input") + " and " +
         counted(emulator.output_dimension(), "output") + "; " +
         (emulator.uses_principal_components()
              ? counted(emulator.latent_dimension(), "principal component")
              : "one GP per output") +
         "; kernel " + kernel;
}

}  // namespace cli

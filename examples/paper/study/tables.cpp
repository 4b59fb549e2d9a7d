#include "paper/study/tables.hpp"

#include <algorithm>
#include <iomanip>
#include <limits>
#include <sstream>

#include "support/number.hpp"
#include "support/table/csv_writer.hpp"

namespace paper {
namespace {

double value_in(const Outcome& outcome, const Measurement& column) {
  for (const Measurement& entry : outcome.measurements) {
    if (entry.method == column.method && entry.metric == column.metric) return entry.value;
  }
  return std::numeric_limits<double>::quiet_NaN();
}

std::string case_heading(const Results& results, std::size_t case_index) {
  int done = 0;
  int failed = 0;
  double seconds = 0;
  for (const Outcome& outcome : results.outcomes) {
    if (outcome.case_index != case_index) continue;
    ++(outcome.error.empty() ? done : failed);
    for (const Measurement& entry : outcome.measurements) {
      if (entry.metric == time_metric) seconds += entry.value;
    }
  }
  return results.cases[case_index] + ": " + std::to_string(done) + " done, " +
         std::to_string(failed) + " failed, " +
         support::format_fixed(seconds / std::max(done, 1), 2) + " CPU-seconds each";
}

}  // namespace

std::string replicates_csv(const Results& results) {
  const Measurements columns = results.columns();
  std::vector<std::string> header{"case", "replicate", "status", "error"};
  for (const Measurement& column : columns) header.push_back(column.method + ":" + column.metric);
  support::CsvWriter csv(header);
  for (const Outcome& outcome : results.outcomes) {
    csv.text(results.cases[outcome.case_index]).integer(outcome.replicate);
    csv.text(outcome.error.empty() ? "done" : "failed").text(outcome.error);
    for (const Measurement& column : columns) csv.number(value_in(outcome, column));
    csv.end_row();
  }
  return csv.str();
}

std::string summary_csv(const Results& results) {
  const Measurements columns = results.columns();
  support::CsvWriter csv({"case", "method", "metric", "median", "q5", "q95"});
  for (std::size_t c = 0; c < results.cases.size(); ++c) {
    for (const Measurement& column : columns) {
      if (column.metric == time_metric) continue;
      const std::vector<double> values = results.values(c, column.method, column.metric);
      csv.text(results.cases[c]).text(column.method).text(column.metric);
      for (const double p : {0.5, 0.05, 0.95}) csv.number(quantile_of(values, p));
      csv.end_row();
    }
  }
  return csv.str();
}

std::string summary_text(const Results& results, const std::vector<std::string>& metrics) {
  const Measurements columns = results.columns();
  std::ostringstream out;
  const auto row = [&](const std::string& metric, const std::string& method,
                       const std::vector<std::string>& cells) {
    out << "  " << std::left << std::setw(19) << metric << std::setw(15) << method << std::right;
    for (const std::string& cell : cells) out << std::setw(9) << cell;
    out << '\n';
  };
  for (std::size_t c = 0; c < results.cases.size(); ++c) {
    out << case_heading(results, c) << '\n';
    row("metric", "method", {"median", "q5", "q95"});
    for (const std::string& metric : metrics) {
      for (const Measurement& column : columns) {
        if (column.metric != metric) continue;
        const std::vector<double> values = results.values(c, column.method, metric);
        const auto at = [&](double p) { return support::format_fixed(quantile_of(values, p), 3); };
        row(metric, column.method, {at(0.5), at(0.05), at(0.95)});
      }
    }
  }
  return out.str();
}

}  // namespace paper

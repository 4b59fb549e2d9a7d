#pragma once

#include <cmath>
#include <map>
#include <string>
#include <utility>

#include "examples/cli/workspace.hpp"

// Replicates scatter widely, but all methods see the same ones, so their differences scatter less.
namespace test {

/// A mean over independent replicates, with its standard error.
struct Estimate {
  double mean = 0;
  double error = 0;
};

inline Estimate estimate_from(const Numbers& values) {
  REQUIRE(values.size() > 1);
  const auto count = static_cast<double>(values.size());
  double mean = 0;
  for (const double value : values) mean += value / count;
  double squares = 0;
  for (const double value : values) squares += (value - mean) * (value - mean);
  return {mean, std::sqrt(squares / (count - 1) / count)};
}

/// Some cases of one run's replicates.csv: those whose names begin with `cases`.
class Replicates {
 public:
  explicit Replicates(const Workspace& space, std::string cases = "")
      : table_(support::Table::read(space.path("out/replicates.csv"))), cases_(std::move(cases)) {}

  /// One value per replicate. Its cases share their data, so they count once, by their mean.
  [[nodiscard]] Numbers values(const std::string& method, const std::string& metric) const {
    const std::size_t column = table_.column(method + ":" + metric);
    std::map<double, std::pair<double, double>> totals;
    for (std::size_t row = 0; row < table_.rows(); ++row) {
      if (!table_.text(row, table_.column("case")).starts_with(cases_)) continue;
      auto& [sum, count] = totals[table_.number(row, table_.column("replicate"))];
      sum += table_.number(row, column);
      ++count;
    }
    Numbers means;
    for (const auto& [replicate, total] : totals) means.push_back(total.first / total.second);
    return means;
  }

  /// The mean paired difference must be above this many of its standard errors. Use the default for
  /// effects of about 6 standard errors or more, which then pass with nearly any seed.
  void check_above(const std::string& metric, const std::string& higher, const std::string& lower,
                   double errors = 2) const {
    Numbers differences = values(higher, metric);
    const Numbers subtracted = values(lower, metric);
    for (std::size_t i = 0; i < differences.size(); ++i) differences[i] -= subtracted[i];
    const Estimate difference = estimate_from(differences);
    INFO(cases_ << " " << metric << ": " << higher << " less " << lower << " is " << difference.mean
                << ", with standard error " << difference.error);
    CHECK(difference.mean > errors * difference.error);
  }

 private:
  support::Table table_;
  std::string cases_;
};

/// The tables, with this many replicates over all cases, and the named figures.
inline void check_files(const Workspace& space, std::size_t replicates, const Names& figures) {
  CHECK(space.header("out/summary.csv") ==
        Names{"case", "method", "metric", "median", "q5", "q95"});
  CHECK(occurrences(space.read("out/replicates.csv"), ",done,") == replicates);
  for (const std::string& name : figures) {
    CHECK_THAT(space.read("out/" + name + ".svg"), says("<path ") && says("</svg>"));
  }
}

}  // namespace test

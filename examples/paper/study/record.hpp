#pragma once

#include <array>
#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace paper {

/// The credible levels at which coverage is measured, in per cent.
inline constexpr std::array<int, 12> coverage_levels{5, 10, 20, 30, 40, 50, 60, 70, 80, 90, 95, 99};

/// The metric that holds coverage at a level, such as "coverage90".
inline std::string coverage_metric(int level) { return "coverage" + std::to_string(level); }

/// The only metric that differs between two runs with one seed. The summary leaves it out.
inline constexpr std::string_view time_metric = "cpu_seconds";

struct Measurement {
  std::string method{};
  std::string metric{};
  double value = 0;
};

/// What one replicate of one case measured.
using Measurements = std::vector<Measurement>;

/// Collects a replicate's measurements. It must stay on the thread that made it.
class Recorder {
 public:
  Recorder();

  /// A value that is not finite is kept as NaN.
  void add(std::string_view method, std::string_view metric, double value);

  /// Charges to `method` the CPU time since the last lap.
  void lap(std::string_view method);

  [[nodiscard]] const Measurements& measurements() const { return measurements_; }

 private:
  Measurements measurements_;
  double last_lap_;
};

struct Outcome {
  std::size_t case_index = 0;
  int replicate = 1;  ///< From 1.
  Measurements measurements{};
  std::string error{};  ///< Empty unless it failed.
};

/// Every replicate of every case.
struct Results {
  std::vector<std::string> cases{};
  std::vector<Outcome> outcomes{};

  /// One per replicate that did not fail, in order.
  [[nodiscard]] std::vector<double> values(std::size_t case_index, std::string_view method,
                                           std::string_view metric) const;

  /// Each pair of method and metric once, in order of appearance.
  [[nodiscard]] Measurements columns() const;

  [[nodiscard]] std::size_t failures() const;
};

/// Interpolates between order statistics. NaN ranks above every number, and no values give NaN.
double quantile_of(std::vector<double> values, double probability);

}  // namespace paper

#include "paper/study/record.hpp"

#include <algorithm>
#include <cmath>
#include <ctime>
#include <limits>
#include <set>
#include <utility>

namespace paper {
namespace {

constexpr double missing_value = std::numeric_limits<double>::quiet_NaN();

double thread_seconds() {
  timespec now{};
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
  return static_cast<double>(now.tv_sec) + 1e-9 * static_cast<double>(now.tv_nsec);
}

}  // namespace

Recorder::Recorder() : last_lap_(thread_seconds()) {}

void Recorder::add(std::string_view method, std::string_view metric, double value) {
  measurements_.push_back(
      {std::string(method), std::string(metric), std::isfinite(value) ? value : missing_value});
}

void Recorder::lap(std::string_view method) {
  const double before = std::exchange(last_lap_, thread_seconds());
  add(method, time_metric, std::round(1e4 * (last_lap_ - before)) / 1e4);
}

std::vector<double> Results::values(std::size_t case_index, std::string_view method,
                                    std::string_view metric) const {
  std::vector<double> found;
  for (const Outcome& outcome : outcomes) {
    if (outcome.case_index != case_index) continue;
    for (const Measurement& entry : outcome.measurements) {
      if (entry.method == method && entry.metric == metric) found.push_back(entry.value);
    }
  }
  return found;
}

Measurements Results::columns() const {
  Measurements distinct;
  std::set<std::pair<std::string, std::string>> seen;
  for (const Outcome& outcome : outcomes) {
    for (const Measurement& entry : outcome.measurements) {
      if (seen.emplace(entry.method, entry.metric).second) distinct.push_back(entry);
    }
  }
  return distinct;
}

std::size_t Results::failures() const {
  return static_cast<std::size_t>(std::ranges::count_if(
      outcomes, [](const Outcome& outcome) { return !outcome.error.empty(); }));
}

double quantile_of(std::vector<double> values, double probability) {
  if (values.empty()) return missing_value;
  const double position = probability * static_cast<double>(values.size() - 1);
  const auto numbers_end =
      std::partition(values.begin(), values.end(), [](double x) { return !std::isnan(x); });
  std::sort(values.begin(), numbers_end);
  const double below = values[static_cast<std::size_t>(std::floor(position))];
  const double above = values[static_cast<std::size_t>(std::ceil(position))];
  return below + (position - std::floor(position)) * (above - below);
}

}  // namespace paper

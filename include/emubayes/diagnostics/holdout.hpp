#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <cstdint>
#include <optional>
#include <type_traits>
#include <utility>
#include <vector>

#include "emubayes/core/concepts.hpp"
#include "emubayes/core/draws.hpp"
#include "emubayes/core/error.hpp"
#include "emubayes/detail/numerics/linear_algebra.hpp"
#include "emubayes/detail/execution/parallel.hpp"
#include "emubayes/core/random.hpp"
#include "emubayes/detail/numerics/special.hpp"
#include "emubayes/diagnostics/summary.hpp"

namespace emubayes {

/// simulated(f, rng) is the likelihood of data drawn with the outputs f.
template <class T>
concept SimulatingLikelihood =
    Likelihood<T> && requires(const T likelihood, const Vector f, Rng rng) {
      { likelihood.simulated(f, rng) } -> std::same_as<T>;
    };

/// fit(inputs, outputs) returns an emulator.
template <class T>
concept EmulatorFitter = Emulator<std::invoke_result_t<const T&, const Matrix&, const Matrix&>>;

/// calibrate(emulator, likelihood, seed) returns the draws of each method to be compared.
template <class T, class Fit, class L>
concept Calibrator =
    std::is_invocable_r_v<std::vector<Draws>, const T&,
                          const std::invoke_result_t<const Fit&, const Matrix&, const Matrix&>&,
                          const L&, std::uint64_t>;

struct HoldoutOptions {
  Index folds = 10;              ///< Each has an emulator fitted without its runs.
  std::optional<Index> tests{};  ///< How many runs to calibrate to. By default, all.
  double level = 0.9;            ///< Of the central intervals.
  std::uint64_t seed = 0;
  Index threads = 0;            ///< Calibrations at once; give each of them one thread.
  ProgressCallback progress{};  ///< Stopping keeps the runs done, or throws Stopped.
};

/// One method's intervals. Matrices have a row per run tested and a column per input.
struct HoldoutScore {
  Matrix lower{};
  Matrix upper{};
  Vector coverage{};  ///< For each input, the share of intervals that hold its true value.
  Vector width{};     ///< For each input, their mean width.
  double overall_coverage = 0;
  double overall_error = 0;  ///< Its standard error, from the scatter between runs.
};

struct HoldoutResult {
  std::vector<Index> runs{};  ///< The rows tested, counted from 0.
  std::vector<HoldoutScore> methods{};
  bool complete = true;
};

namespace detail {

/// A matrix per method, whose two rows are the lower and upper ends.
using Intervals = std::vector<Matrix>;

inline Intervals central_intervals(const std::vector<Draws>& methods, double level, Index inputs) {
  require_at_least("the number of methods", std::ssize(methods), 1);
  Intervals intervals;
  for (const Draws& draws : methods) {
    if (draws.size() == 0) return {};
    require_size("a draw", draws.dimension(), inputs);
    Matrix& ends = intervals.emplace_back(2, inputs);
    for (Index k = 0; k < inputs; ++k) {
      ends(0, k) = quantile(draws.matrix().col(k), 0.5 * (1 - level));
      ends(1, k) = quantile(draws.matrix().col(k), 0.5 * (1 + level));
    }
  }
  return intervals;
}

inline HoldoutResult score_intervals(const std::vector<Intervals>& by_run, const Matrix& inputs,
                                     Index planned) {
  HoldoutResult result;
  for (Index run = 0; run < inputs.rows(); ++run) {
    if (!by_run[to_size(run)].empty()) result.runs.push_back(run);
  }
  if (result.runs.empty()) throw Stopped();
  result.complete = std::ssize(result.runs) == planned;
  const Matrix truth = select_rows(inputs, result.runs);
  const Index methods = std::ssize(by_run[to_size(result.runs[0])]);
  for (Index method = 0; method < methods; ++method) {
    HoldoutScore score{truth, truth};
    for (Index i = 0; i < truth.rows(); ++i) {
      const Intervals& intervals = by_run[to_size(result.runs[to_size(i)])];
      require_size("the list of draws that calibrate returns", std::ssize(intervals), methods);
      score.lower.row(i) = intervals[to_size(method)].row(0);
      score.upper.row(i) = intervals[to_size(method)].row(1);
    }
    const Matrix held =
        (truth.array() >= score.lower.array() && truth.array() <= score.upper.array())
            .cast<double>();
    score.coverage = held.colwise().mean();
    score.width = (score.upper - score.lower).colwise().mean();
    score.overall_coverage = held.mean();
    score.overall_error =
        truth.rows() < 2
            ? not_a_number
            : std::sqrt(sample_variance(held.rowwise().mean()) / static_cast<double>(truth.rows()));
    result.methods.push_back(std::move(score));
  }
  return result;
}

}  // namespace detail

/// Holds runs out, calibrates to each as if it had been observed with the likelihood's noise, and
/// counts how often the intervals hold its inputs. The runs should be spread as the prior is.
template <SimulatingLikelihood L, EmulatorFitter Fit, Calibrator<Fit, L> Calibrate>
HoldoutResult check_holdout(const Matrix& inputs, const Matrix& outputs, const L& likelihood,
                            const Fit& fit, const Calibrate& calibrate,
                            const HoldoutOptions& options = {}) {
  const Index runs = inputs.rows();
  detail::require_at_least("the number of runs", runs, 3);
  detail::require_size("a column of outputs", outputs.rows(), runs);
  detail::require_finite("inputs", inputs);
  detail::require_finite("outputs", outputs);
  detail::require_at_least("folds", options.folds, 2);
  detail::require_at_least("tests", options.tests.value_or(1), 1);
  detail::require(options.level > 0 && options.level < 1, "level is ", options.level,
                  "; it must be above 0 and below 1");
  const Index tests = std::min(runs, options.tests.value_or(runs));
  const Index folds = std::min(runs, options.folds);

  Rng shuffler = detail::stream(options.seed, detail::Purpose::holdout, runs);
  const std::vector<Index> order = detail::permutation(runs, shuffler);
  std::vector<detail::Intervals> by_run(detail::to_size(runs));
  detail::Monitor monitor(options.progress, "checking", tests);
  // The runs tested fill the first folds, so testing few needs few fits.
  for (Index fold = 0; fold < folds && runs * fold / folds < tests && monitor.advance(0); ++fold) {
    const Index first = runs * fold / folds;
    const Index end = runs * (fold + 1) / folds;
    std::vector<Index> kept = order;
    kept.erase(kept.begin() + first, kept.begin() + end);
    std::ranges::sort(kept);
    try {
      const auto emulator =
          fit(detail::select_rows(inputs, kept), detail::select_rows(outputs, kept));
      detail::parallel_for(std::min(end, tests) - first, options.threads, monitor, [&](Index i) {
        const Index run = order[detail::to_size(first + i)];
        Rng rng = detail::stream(options.seed, detail::Purpose::holdout, run);
        const L observed = likelihood.simulated(Vector(outputs.row(run)), rng);
        by_run[detail::to_size(run)] = detail::central_intervals(
            calibrate(emulator, observed, rng()), options.level, inputs.cols());
        monitor.advance(1);
      });
    } catch (const Stopped&) {
      break;
    }
  }
  return detail::score_intervals(by_run, inputs, tests);
}

}  // namespace emubayes

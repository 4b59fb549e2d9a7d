#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <optional>
#include <vector>

#include "emubayes/core/error.hpp"
#include "emubayes/detail/execution/memory.hpp"
#include "emubayes/core/progress.hpp"
#include "emubayes/detail/numerics/special.hpp"
#include "emubayes/core/types.hpp"
#include "emubayes/diagnostics/gap.hpp"

namespace emubayes {

struct GridOptions {
  std::optional<Index> cells{};  ///< Along each input: 400, 100 or 24 for one, two or three inputs.
  Index trajectories = 4000;     ///< Joint draws of the emulator, for the EP.
  Vector lower{};  ///< The grid's box. By default the prior's, which must then be bounded.
  Vector upper{};
  Index max_rank = 1000;  ///< Of the factor of each output's covariance over the grid.
  std::uint64_t seed = 0;
  Index threads = 0;
  ProgressCallback progress{};  ///< Stopping keeps the trajectories done, or throws Stopped.
};

/// Each vector has one entry per cell. Divide by cell_volume for densities.
struct GridPosteriors {
  Matrix points{};  ///< The centres, one per row. The first input varies fastest.
  double cell_volume = 0;
  Vector plug_in{};
  Vector eup{};
  Vector ep{};
  /// The two terms of the paper's Proposition 3, which sum to ep - eup. They overflow where the
  /// Jensen gap does.
  Vector jensen_term{};
  Vector covariance_term{};
  double l1_distance = 0;      ///< |ep - eup|_1.
  double pointwise_bound = 0;  ///< On that distance, by Proposition 4: the sum of the terms' norms.
  GapReport gap{};
  Warnings warnings{};
  bool complete = true;  ///< False if the callback stopped it.
};

namespace detail {

/// The centres in columns.
inline Matrix grid_points(const Vector& lower, const Vector& upper, Index cells) {
  const Index dimension = lower.size();
  require_finite("the grid's lower corner (lower, or the prior's)", lower);
  require_finite("the grid's upper corner (upper, or the prior's)", upper);
  require_positive("upper - lower", Vector(upper - lower));
  require_at_least("cells", cells, 1);
  const double count = std::pow(static_cast<double>(cells), static_cast<double>(dimension));
  require_memory(200 * count, "the grid");
  Matrix points(dimension, std::llround(count));
  for (Index i = 0; i < points.cols(); ++i) {
    for (Index k = 0, rest = i; k < dimension; ++k, rest /= cells) {
      points(k, i) =
          std::lerp(lower[k], upper[k],
                    (static_cast<double>(rest % cells) + 0.5) / static_cast<double>(cells));
    }
  }
  return points;
}

/// Turns log weights into probabilities, and returns the log of their total. Cells below e^-50 of
/// the largest are most of a narrow posterior's grid, and are set to 0 without an exp.
inline double normalise_logs(Vector& values) {
  const double top = values.maxCoeff();
  require(top > -infinity, "the density is zero or NaN in every cell of the grid");
  for (double& value : values) value = value > top - 50 ? std::exp(value - top) : 0;
  const double total = values.sum();
  values /= total;
  return top + std::log(total);
}

/// Sums over some trajectories of their posteriors, plain and weighted by Z(f).
struct GridSums {
  Vector plain;
  Vector weighted;  ///< In units of exp(log_unit).
  double log_unit = -infinity;
  std::vector<double> log_evidences{};
  Index invalid = 0;

  explicit GridSums(Index cells) : plain(Vector::Zero(cells)), weighted(Vector::Zero(cells)) {}

  void add_weighted(const Vector& values, double log_weight) {
    if (log_weight > log_unit) {
      weighted *= std::exp(log_unit - log_weight);
      log_unit = log_weight;
    }
    if (log_weight > log_unit - 50) weighted += std::exp(log_weight - log_unit) * values;
  }

  void add(const GridSums& other) {
    plain += other.plain;
    add_weighted(other.weighted, other.log_unit);
    log_evidences.insert(log_evidences.end(), other.log_evidences.begin(),
                         other.log_evidences.end());
    invalid += other.invalid;
  }
};

/// EP - EUP = E[pi] (E[1/Z] - 1 / E Z) + Cov(pi, 1/Z), and E[pi] is E Z times the EUP.
inline void split_gap(GridPosteriors& grid) {
  const double gap = grid.gap.jensen_gap;
  grid.jensen_term = grid.eup.unaryExpr([gap](double p) { return p > 0 ? p * gap : 0; });
  grid.covariance_term = grid.ep - grid.eup - grid.jensen_term;
  grid.l1_distance = (grid.ep - grid.eup).lpNorm<1>();
  grid.pointwise_bound = gap + grid.covariance_term.lpNorm<1>();
}

/// `log_mean` is log E Z where the EUP has a closed form.
inline void report_gap(GridPosteriors& grid, const GridSums& sums, std::optional<Estimate> log_mean,
                       Index planned) {
  const Vector log_evidences =
      Eigen::Map<const Vector>(sums.log_evidences.data(), std::ssize(sums.log_evidences));
  const Index done = log_evidences.size();
  grid.gap = gap_report(log_evidences, log_mean, {});
  split_gap(grid);
  grid.complete = done == planned;
  if (!grid.complete) {
    grid.warnings.push_back(
        text("The grid was stopped early: its EP has only ", done, " trajectories."));
  }
  if (const double most =
          std::max({grid.plug_in.maxCoeff(), grid.eup.maxCoeff(), grid.ep.maxCoeff()});
      most > 0.5) {
    grid.warnings.push_back(text("The grid is too coarse: one cell holds ", std::round(100 * most),
                                 "% of a posterior. Use more cells, or a smaller box."));
  }
  if (!log_mean) {
    const double effective = static_cast<double>(done) * std::exp(2 * log_mean_exp(log_evidences) -
                                                                  log_mean_exp(2 * log_evidences));
    grid.warnings.push_back(
        text("The EUP has no closed form here, so the grid's is a weighted mean of trajectories, "
             "with an effective number of ",
             rounded(effective),
             ". It misses any that were too rare to be drawn; compare it with sample_eup."));
  }
}

}  // namespace detail
}  // namespace emubayes

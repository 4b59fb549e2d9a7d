#pragma once

#include <vector>

#include "emubayes/core/output_scale.hpp"
#include "emubayes/core/types.hpp"
#include "emubayes/detail/numerics/special.hpp"
#include "emubayes/likelihood/detail/experiment.hpp"

namespace emubayes::detail {

/// Repeated measurements with the same kinds of error, reduced to their weighted mean and their
/// scatter about it.
struct Cell {
  Index output, setting;
  Index place;  ///< Among the emulator's outputs at all settings.
  Size noise;   ///< Of the mean.
  Size discrepancy;
  double mean = 0;
  double scatter = 0;     ///< The repeats' chi-square, if any parameter of the noise is 1.
  double log_scales = 0;  ///< The sum of the logarithms of their noise's scales.
  std::vector<Index> rows{};
  OutputScale scale{};
  /// Where the emulator's errors are turned into the user's units: at the mean, or above it if that
  /// is too near 0 for a logarithm.
  double anchor = 0;
  double level = 0;  ///< The anchor, on the scale.
  double slope = 1;  ///< Of the scale, there.

  /// Corrects residuals (the mean less the emulator's output) that took the scale as a straight
  /// line through the anchor.
  ///
  /// The noise of the measurement is normal in the user's units, and the emulator's error is normal
  /// on its scale. So `share` of the gap between the output and the anchor, which the noise is
  /// expected to explain, is transformed back, and the rest follows the slope. That is exact if
  /// either error is 0.
  void bend(double* residuals, Index registers, double share) const;
};

/// The errors of the cells: the noise of the measurements, the discrepancy (Kennedy and O'Hagan
/// 2001), and the emulator's own noise, which repeats share.
struct CellErrors {
  std::vector<Cell> cells;
  Vector emulator_noise;  ///< Each cell's variance from it, in the user's units.
  Matrix fixed;  ///< The part of their covariance that no parameter changes, apart from `noise`.
  bool noise_is_fixed;               ///< Whether `fixed` holds the noise too.
  std::vector<Matrix> correlations;  ///< Of the discrepancy between settings, for each length.

  CellErrors(const Experiment& experiment, const OutputMap& map, const Vector& typical);

  [[nodiscard]] Index size() const { return std::ssize(cells); }
  [[nodiscard]] const Cell& cell(Index a) const { return cells[to_size(a)]; }

  [[nodiscard]] bool share_discrepancy(Index a, Index b) const;

  /// The covariance of two cells, if their settings have this correlation.
  [[nodiscard, gnu::always_inline]] double covariance(Index a, Index b, const Vector& parameters,
                                                      double correlation) const {
    double value = fixed(a, b);
    if (a == b && !noise_is_fixed) value += square(cell(a).noise.at(parameters));
    if (cell(a).output == cell(b).output)
      value +=
          correlation * cell(a).discrepancy.at(parameters) * cell(b).discrepancy.at(parameters);
    return value;
  }

  /// The covariance matrix of some of the cells.
  [[nodiscard]] Matrix covariance_of(const std::vector<Index>& some, const Vector& parameters,
                                     Index length) const;

  [[nodiscard]] std::vector<Index> all() const;

  /// The cells in groups, such that the errors of different groups are independent.
  [[nodiscard]] std::vector<std::vector<Index>> independent_groups() const;
};

}  // namespace emubayes::detail

#ifndef EMUBAYES_SEPARATE_COMPILATION
#include "emubayes/likelihood/detail/cells.ipp"
#endif

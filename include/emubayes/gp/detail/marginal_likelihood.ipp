#pragma once

#include <algorithm>
#include <cmath>
#include <utility>

#include "emubayes/core/types.hpp"
#include "emubayes/detail/numerics/arrays.hpp"
#include "emubayes/detail/numerics/linear_algebra.hpp"
#include "emubayes/detail/numerics/simd.hpp"
#include "emubayes/detail/numerics/special.hpp"
#include "emubayes/gp/detail/bounded_search.hpp"
#include "emubayes/gp/detail/kernel_kinds.hpp"
#include "emubayes/gp/detail/kernel_rows.hpp"
#include "emubayes/gp/detail/latent_gp.hpp"
#include "emubayes/gp/detail/marginal_likelihood.hpp"
#include "emubayes/gp/fit_options.hpp"
#include "emubayes/gp/kernel.hpp"

namespace emubayes::detail {

EMUBAYES_INLINE MarginalLikelihood::MarginalLikelihood(KernelKind kind, Matrix points,
                                                       const Matrix& trend, const Vector& y,
                                                       Range variance, Range nugget, Index controls)
    : kind_(kind),
      controls_(controls),
      points_(std::move(points)),
      runs_(y.size()),
      system_(runs_, trend.cols() + 1),
      variance_range_(variance),
      nugget_range_(nugget),
      factor_(zeros(runs_, runs_)),
      decays_(zeros(padded(runs_), runs_)),
      control_decays_(zeros(padded(runs_), controls > 0 ? runs_ : 0)),
      column_(filled(padded(runs_), 0)) {
  set_block(system_, 0, 0, trend);
  set_column(system_, trend.cols(), y);
}

EMUBAYES_INLINE double MarginalLikelihood::value(const Vector& theta) {
  const Index dimension = points_.rows();
  ratio_ = nugget_range_.upper > 0 ? std::exp(theta[dimension]) : 0;
  const Vector scales =
      tabulate(dimension, [&](Index k) { return kernel_scale(kind_) * std::exp(-theta[k]); });
  scaled_ = tabulate(dimension, runs_, [&](Index k, Index i) { return scales[k] * points_(k, i); });
  packed_ = PackedPoints(scaled_, controls_);
  for (Index j = 0; j < runs_; ++j) {
    double* decays = column_data(decays_, j);
    double* control_decays = controls_ > 0 ? column_data(control_decays_, j) : decays;
    packed_.column(kind_, column_data(scaled_, j), j, column_.data(), decays, control_decays);
    std::copy_n(column_.data() + j, runs_ - j, &factor_(j, j));
    factor_(j, j) = 1 + ratio_ + least_jitter;
    // Only pairs below the diagonal count in slope().
    for (double* part : {decays, control_decays}) {
      std::fill(part + j - j % simd::width, part + j + 1, 0.0);
      std::fill(part + runs_, part + decays_.rows(), 0.0);
    }
  }
  if (!cholesky_in_place(factor_) || !fit_trend()) return infinity;

  const auto count = static_cast<double>(runs_);
  const double best = dot_product(whitened_, whitened_) / count;
  const double bounded = std::clamp(best, variance_range_.lower, variance_range_.upper);
  variance_ = ratio_ > 0
                  ? std::clamp(bounded, nugget_range_.lower / ratio_, nugget_range_.upper / ratio_)
                  : bounded;
  variance_free_ = variance_ == best;
  variance_follows_ratio_ = variance_ != bounded || nugget_range_.lower == nugget_range_.upper;
  return 0.5 *
         (count * (log_two_pi + std::log(variance_) + best / variance_) + log_determinant(factor_));
}

EMUBAYES_INLINE Slope MarginalLikelihood::slope() {
  const Index dimension = points_.rows();
  const Vector alpha = resized(solve_lower_transposed(factor_, whitened_), padded(runs_));
  const Matrix inverse = invert_lower(factor_);
  Vector traces = filled(dimension + 1, 0);
  Matrix moved = zeros(alpha.size(), dimension + 1);  // A_k alpha
  for (Index first = 0; first < runs_; first += width) {
    const Matrix precision = precision_columns(inverse, first);
    for (Index j = first; j < first + precision.cols(); ++j) {
      std::copy_n(column_data(precision, j - first) + j - first, runs_ - j, column_.data() + j);
      traces[dimension] += ratio_ * column_[j];
      for (Index k = 0; k < dimension; ++k) {
        packed_.stretch(column_data(scaled_, j), k, j,
                        column_data(k < dimension - controls_ ? decays_ : control_decays_, j),
                        alpha[j], column_data(moved, k), alpha.data(), moved(j, k), column_.data(),
                        traces[k]);
      }
    }
  }
  for (Index k = 0; k < dimension; ++k) traces[k] *= 4;
  Matrix directions = product(inverse, tabulate(runs_, dimension + 1, [&](Index i, Index k) {
                                return k < dimension ? 2 * moved(i, k) : ratio_ * alpha[i];
                              }));
  if (variance_follows_ratio_ && ratio_ > 0) {
    traces[dimension] -= static_cast<double>(runs_);
    add_scaled(column_data(directions, dimension), -1, whitened_.data(), runs_);
  }
  const Vector along = transposed_times(directions, whitened_);
  const Matrix information = cross_product(directions, directions);
  const double profiled = variance_free_ ? 1 / dot_product(whitened_, whitened_) : 0;
  return {
      tabulate(dimension + 1, [&](Index k) { return 0.5 * (traces[k] - along[k] / variance_); }),
      tabulate(dimension + 1, dimension + 1, [&](Index k, Index l) {
        return (information(k, l) - profiled * along[k] * along[l]) / (2 * variance_);
      })};
}

EMUBAYES_INLINE bool MarginalLikelihood::fit_trend() {
  const Index terms = system_.cols() - 1;
  const Matrix whitened = solve_lower(factor_, system_);
  const MatrixView trend = columns(whitened, 0, terms);
  Matrix normal = cross_product(trend, trend);
  for (Index k = 0; k < terms; ++k) normal(k, k) *= 1 + 1e-12;  // Inputs may be collinear.
  if (!cholesky_in_place(normal)) return false;
  whitened_ = column(whitened, terms);
  beta_ = solve_lower_transposed(normal,
                                 solve_lower_vector(normal, transposed_times(trend, whitened_)));
  add_scaled(whitened_.data(), -1, times(trend, beta_).data(), runs_);
  return true;
}

EMUBAYES_INLINE Matrix MarginalLikelihood::precision_columns(const Matrix& inverse,
                                                             Index first) const {
  const Index count = std::min(width, runs_ - first);
  const Matrix left = transposed(block(inverse, first, first, runs_ - first, count));
  Matrix result(runs_ - first, count);
  for (Index i = first; i < runs_; i += 2 * width) {
    const MatrixView right = block(inverse, i, i, runs_ - i, std::min(2 * width, runs_ - i));
    set_block(result, i - first, 0,
              transposed(product(columns(left, i - first, runs_ - i), right)));
  }
  return result;
}

}  // namespace emubayes::detail

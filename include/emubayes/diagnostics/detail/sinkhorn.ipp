#pragma once

#include <algorithm>
#include <cmath>
#include <utility>

#include "emubayes/core/types.hpp"
#include "emubayes/detail/numerics/special.hpp"
#include "emubayes/diagnostics/detail/sinkhorn.hpp"

namespace emubayes::detail {

EMUBAYES_INLINE void squared_distances(const Matrix& points, const Matrix& others, Index row,
                                       Vector& out) {
  out.setZero(points.rows());
  for (Index k = 0; k < points.cols(); ++k) {
    out.array() += (points.col(k).array() - others(row, k)).square();
  }
}

EMUBAYES_INLINE Sinkhorn::Sinkhorn(Matrix x, Matrix y)
    : x_(std::move(x)),
      y_(std::move(y)),
      kernel_(x_.rows(), y_.rows()),
      f_(Vector::Zero(x_.rows())),
      g_(y_.rows()),
      u_(Vector::Ones(x_.rows())),
      v_(y_.rows()),
      rows_(x_.rows()) {}

EMUBAYES_INLINE Index Sinkhorn::solve(double epsilon, double tolerance, Index iterations) {
  constexpr Index window = 8;
  absorb(epsilon);
  double relaxation = 1.5;
  double earlier = 0;
  for (Index k = 1; k <= iterations; ++k) {
    const double error = update_columns(relaxation);
    if (error <= tolerance) return k;
    for (Index i = 0; i < u_.size(); ++i) u_[i] *= relaxed(rows_[i], relaxation);
    if (is_extreme(u_) || is_extreme(v_)) absorb(epsilon);
    if (k % window == 0) {
      if (k > window) relaxation = retuned(relaxation, std::pow(error / earlier, 1.0 / window));
      earlier = error;
    }
  }
  return iterations;
}

EMUBAYES_INLINE Sinkhorn::Costs Sinkhorn::finish() {
  update_columns(1);
  Vector costs;
  double transport = 0;
  for (Index j = 0; j < v_.size(); ++j) {
    squared_distances(x_, y_, j, costs);
    transport += v_[j] * costs.cwiseProduct(u_).dot(kernel_.col(j));
  }
  transport /= static_cast<double>(kernel_.size());
  f_.array() += epsilon_ * u_.array().log();
  g_.array() += epsilon_ * v_.array().log();
  // A potential is the price of mass at its point, so this pays for the mass still misplaced.
  transport += (f_.array() * (1 - rows_.array())).mean();
  return {transport, f_.mean() + g_.mean(), (rows_.array() - 1).abs().mean()};
}

EMUBAYES_INLINE bool Sinkhorn::is_extreme(const Vector& scaling) {
  return scaling.maxCoeff() > 1e40 || scaling.minCoeff() < 1e-40;
}

EMUBAYES_INLINE double Sinkhorn::relaxed(double ratio, double relaxation) {
  const double excess = std::log(ratio);
  const double overshoot = excess > 0 ? -excess : std::log1p(-excess);
  return std::exp((relaxation - 1) * overshoot - excess);
}

EMUBAYES_INLINE double Sinkhorn::retuned(double relaxation, double rate) {
  // Beyond the optimum the rate is relaxation - 1 whatever the problem, so it says only "less".
  if (rate <= std::pow(relaxation - 1, 0.75)) return 1 + std::pow(relaxation - 1, 1.1);
  if (rate >= 1) return relaxation;
  const double plain_rate = square((rate + relaxation - 1) / relaxation) / rate;
  return std::min(2 / (1 + std::sqrt(std::max(1 - plain_rate, 0.0))), 1.98);
}

EMUBAYES_INLINE void Sinkhorn::absorb(double epsilon) {
  f_.array() += epsilon_ * u_.array().log();
  epsilon_ = epsilon;
  Vector slack;
  for (Index j = 0; j < v_.size(); ++j) {
    squared_distances(x_, y_, j, slack);
    slack -= f_;
    g_[j] = slack.minCoeff();
    kernel_.col(j) = ((g_[j] - slack.array()) / epsilon).max(log_floor).exp();
    v_[j] = 1 / kernel_.col(j).mean();
  }
  u_.setOnes();
}

EMUBAYES_INLINE double Sinkhorn::update_columns(double relaxation) {
  const auto n = static_cast<double>(u_.size());
  const auto m = static_cast<double>(v_.size());
  double error = 0;
  rows_.setZero();
  for (Index j = 0; j < v_.size(); ++j) {
    const double sum = kernel_.col(j).dot(u_) / n;
    v_[j] *= relaxed(v_[j] * sum, relaxation);
    error += std::abs(v_[j] * sum - 1) / m;
    rows_ += (v_[j] / m) * kernel_.col(j);
  }
  rows_.array() *= u_.array();
  return error + (rows_.array() - 1).abs().mean();
}

}  // namespace emubayes::detail

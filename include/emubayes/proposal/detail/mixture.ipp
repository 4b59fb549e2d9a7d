#pragma once

#include <algorithm>
#include <cmath>

#include "emubayes/core/random.hpp"
#include "emubayes/core/types.hpp"
#include "emubayes/detail/numerics/arrays.hpp"
#include "emubayes/detail/numerics/linear_algebra.hpp"
#include "emubayes/detail/numerics/normal.hpp"
#include "emubayes/detail/numerics/special.hpp"
#include "emubayes/detail/text.hpp"
#include "emubayes/proposal/detail/mixture.hpp"

namespace emubayes::detail {

EMUBAYES_INLINE Mixture::Mixture(const Matrix& cloud, const Gaussian& overall, Index components) {
  const Index count = cloud.cols();
  Matrix shares(components, count);
  Vector nearest = filled(count, infinity);
  Vector centre = overall.mean;
  for (Index k = 0; k < components; ++k) {
    for (Index i = 0; i < count; ++i) {
      shares(k, i) = -sum_over(cloud.rows(), [&](Index j) {
        return square(cloud(j, i) - centre[j]) / overall.covariance(j, j);
      });
      nearest[i] = std::min(nearest[i], -shares(k, i));
    }
    centre = column(cloud, place_of_greatest(nearest));
  }
  for (int round = 0; round < 10; ++round) {
    for (Index i = 0; i < count; ++i) {
      const Vector logs = column(shares, i);
      const double top = greatest(logs);
      const Vector weights =
          each(logs, [&](double value) { return std::exp(std::max(value - top, -100.0)); });
      set_column(shares, i, scaled_by(weights, 1 / sum_of(weights)));
    }
    fit(cloud, shares, overall, 1);
    if (round == 9) break;
    Vector u;
    for (Index i = 0; i < count; ++i) {
      copy_column(cloud, i, u);
      for (Index k = 0; k < components; ++k) shares(k, i) = parts_[to_size(k)].log_density(u);
    }
  }
  fit(cloud, shares, overall, 1.3);
  for (Part& part : parts_) part.log_weight += std::log(0.9);
  parts_.push_back({std::log(0.1), FactoredNormal(overall.mean, scaled_by(overall.covariance, 2),
                                                  "the starting draws' covariance")});
}

EMUBAYES_INLINE void Mixture::draw(Vector& to, Rng& rng) const {
  double left = rng.uniform();
  auto part = parts_.begin();
  while (part + 1 != parts_.end() && (left -= std::exp(part->log_weight)) > 0) ++part;
  to = part->normal.mean();
  add_normal(part->normal.factor(), 1, to, rng);
}

EMUBAYES_INLINE double Mixture::log_density(const Vector& u) const {
  double top = -infinity;
  double sum = 0;
  for (const Part& part : parts_) {
    const double value = part.log_density(u);
    if (value > top) {
      sum = 1 + sum * std::exp(top - value);
      top = value;
    } else if (value > top - 40) {
      sum += std::exp(value - top);
    }
  }
  return top + std::log(sum);
}

EMUBAYES_INLINE void Mixture::fit(const Matrix& cloud, const Matrix& shares,
                                  const Gaussian& overall, double inflation) {
  const auto dimension = static_cast<double>(cloud.rows());
  parts_.clear();
  for (Index k = 0; k < shares.rows(); ++k) {
    const Vector share = row(shares, k);
    const double size = sum_of(share);
    const Vector mean = scaled_by(times(cloud, share), 1 / size);
    const Matrix scatter = outer_square(tabulate(cloud.rows(), cloud.cols(), [&](Index j, Index i) {
      return (cloud(j, i) - mean[j]) * std::sqrt(share[i]);
    }));
    const double borrowed = 1e-4 * size + square(dimension + 1) / (size + dimension);
    parts_.push_back({std::log(size / static_cast<double>(cloud.cols())),
                      FactoredNormal(mean,
                                     scaled_by(plus(scatter, overall.covariance, borrowed),
                                               inflation / (size + borrowed)),
                                     "the starting draws' covariance")});
  }
}

}  // namespace emubayes::detail

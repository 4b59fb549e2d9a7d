#pragma once

#include <cmath>

#include "emubayes/core/random.hpp"
#include "emubayes/core/types.hpp"
#include "emubayes/detail/numerics/linear_algebra.hpp"
#include "emubayes/detail/numerics/normal.hpp"
#include "emubayes/detail/numerics/special.hpp"
#include "emubayes/detail/text.hpp"
#include "emubayes/proposal/detail/mixture.hpp"

namespace emubayes::detail {

EMUBAYES_INLINE Mixture::Mixture(const Matrix& cloud, const Gaussian& overall, Index components) {
  const Index count = cloud.cols();
  const Vector precision = overall.covariance.diagonal().cwiseInverse();
  Matrix shares(components, count);
  Vector centre = overall.mean;
  for (Index k = 0; k < components; ++k) {
    shares.row(k) = precision.transpose().lazyProduct((cloud.colwise() - centre).cwiseAbs2());
    Index farthest = 0;
    shares.topRows(k + 1).colwise().minCoeff().maxCoeff(&farthest);
    centre = cloud.col(farthest);
  }
  shares = -shares;
  for (int round = 0; round < 10; ++round) {
    for (Index i = 0; i < count; ++i) {
      shares.col(i) = (shares.col(i).array() - shares.col(i).maxCoeff()).max(-100.0).exp();
      shares.col(i) /= shares.col(i).sum();
    }
    fit(cloud, shares, overall, 1);
    if (round == 9) break;
    Vector u;
    for (Index i = 0; i < count; ++i) {
      u = cloud.col(i);
      for (Index k = 0; k < components; ++k) shares(k, i) = parts_[to_size(k)].log_density(u);
    }
  }
  fit(cloud, shares, overall, 1.3);
  for (Part& part : parts_) part.log_weight += std::log(0.9);
  parts_.push_back({std::log(0.1), FactoredNormal(overall.mean, 2 * overall.covariance,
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
    const Vector share = shares.row(k);
    const double size = share.sum();
    const Vector mean = product(cloud, share) / size;
    const Matrix scatter = outer_square((cloud.colwise() - mean) * share.cwiseSqrt().asDiagonal());
    const double borrowed = 1e-4 * size + square(dimension + 1) / (size + dimension);
    parts_.push_back(
        {std::log(size / static_cast<double>(cloud.cols())),
         FactoredNormal(mean,
                        inflation * (scatter + borrowed * overall.covariance) / (size + borrowed),
                        "the starting draws' covariance")});
  }
}

}  // namespace emubayes::detail

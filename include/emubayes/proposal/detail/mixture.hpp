#pragma once

#include <vector>

#include "emubayes/core/random.hpp"
#include "emubayes/core/types.hpp"
#include "emubayes/detail/numerics/normal.hpp"
#include "emubayes/detail/text.hpp"

namespace emubayes::detail {

/// A mixture of Gaussians that covers a cloud of points generously, to draw proposals from.
class Mixture {
 public:
  /// `cloud` has its points in columns, and `overall` is their mean and a positive definite
  /// covariance. A few rounds of expectation-maximisation start from points far apart.
  Mixture(const Matrix& cloud, const Gaussian& overall, Index components);

  void draw(Vector& to, Rng& rng) const;

  [[nodiscard]] double log_density(const Vector& u) const;

 private:
  struct Part {
    double log_weight;
    FactoredNormal normal;

    [[nodiscard]] double log_density(const Vector& u) const {
      return log_weight + normal.log_density(u);
    }
  };

  /// A part with few points borrows its shape from the whole cloud.
  void fit(const Matrix& cloud, const Matrix& shares, const Gaussian& overall, double inflation);

  std::vector<Part> parts_;
};

}  // namespace emubayes::detail

#ifndef EMUBAYES_SEPARATE_COMPILATION
#include "emubayes/proposal/detail/mixture.ipp"
#endif

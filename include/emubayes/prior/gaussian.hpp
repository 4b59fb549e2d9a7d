#pragma once

#include <algorithm>
#include <cmath>
#include <utility>

#include "emubayes/core/detail/access.hpp"
#include "emubayes/detail/numerics/normal.hpp"
#include "emubayes/core/random.hpp"
#include "emubayes/detail/numerics/special.hpp"
#include "emubayes/core/types.hpp"
#include "emubayes/prior/detail/box.hpp"

namespace emubayes {

class GaussianPrior {
 public:
  GaussianPrior(Vector mean, Matrix covariance)
      : normal_(std::move(mean), covariance, "the prior covariance"),
        covariance_(std::move(covariance)) {}

  [[nodiscard]] Index dimension() const { return mean().size(); }
  [[nodiscard]] const Vector& mean() const { return normal_.mean(); }
  [[nodiscard]] const Matrix& covariance() const { return covariance_; }
  [[nodiscard]] Vector lower() const { return -upper(); }
  [[nodiscard]] Vector upper() const { return Vector::Constant(dimension(), detail::infinity); }
  [[nodiscard]] double log_density(const Vector& u) const { return normal_.log_density(u); }

  [[nodiscard]] Vector draw(Rng& rng) const {
    Vector u = mean();
    detail::add_normal(normal_.factor(), 1, u, rng);
    return u;
  }

  /// Coordinate i is the quantile p[i] of its law given the coordinates before it.
  [[nodiscard]] Vector quantile(const Vector& p) const {
    return boxed_quantile(p, lower(), upper()).point;
  }

 private:
  friend struct detail::Access;

  [[nodiscard]] detail::BoxedPoint boxed_quantile(const Vector& p, const Vector& lower,
                                                  const Vector& upper) const {
    detail::require_probabilities(p, dimension());
    detail::require_size("lower", lower.size(), dimension());
    detail::require_size("upper", upper.size(), dimension());
    const auto tail = [](double z, bool above) { return detail::normal_cdf(above ? -z : z); };
    const auto inverse = [](double q, bool above) {
      return (above ? -1 : 1) * detail::normal_quantile(q);
    };
    const Matrix& factor = normal_.factor();
    detail::BoxedPoint result{mean()};
    Vector& u = result.point;
    for (Index i = 0; i < dimension(); ++i) {
      if (!std::isfinite(u[i])) continue;  // After a quantile of 0 or 1.
      const double sd = factor(i, i);
      const double z = detail::quantile_between(
          p[i], (lower[i] - u[i]) / sd, (upper[i] - u[i]) / sd, tail, inverse, result.log_mass);
      for (Index later = i; later < dimension(); ++later) {
        if (factor(later, i) != 0) u[later] += z * factor(later, i);
      }
      u[i] = std::clamp(u[i], lower[i], upper[i]);
    }
    return result;
  }

  detail::FactoredNormal normal_;
  Matrix covariance_;
};

}  // namespace emubayes

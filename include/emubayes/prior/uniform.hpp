#pragma once

#include <cmath>
#include <utility>

#include "emubayes/core/detail/access.hpp"
#include "emubayes/core/error.hpp"
#include "emubayes/core/random.hpp"
#include "emubayes/core/types.hpp"
#include "emubayes/prior/detail/box.hpp"

namespace emubayes {

class UniformPrior {
 public:
  UniformPrior(Vector lower, Vector upper) : lower_(std::move(lower)), upper_(std::move(upper)) {
    detail::require_finite("lower", lower_);
    detail::require_finite("upper", upper_);
    detail::require_box(lower_, upper_);
    log_density_ = -(upper_ - lower_).array().log().sum();
  }

  [[nodiscard]] Index dimension() const { return lower_.size(); }
  [[nodiscard]] const Vector& lower() const { return lower_; }
  [[nodiscard]] const Vector& upper() const { return upper_; }

  [[nodiscard]] double log_density(const Vector& u) const {
    return detail::in_box(u, lower_, upper_) ? log_density_ : -detail::infinity;
  }

  [[nodiscard]] Vector quantile(const Vector& p) const {
    detail::require_probabilities(p, dimension());
    return (lower_ + p.cwiseProduct(upper_ - lower_)).cwiseMin(upper_);
  }

  [[nodiscard]] Vector draw(Rng& rng) const { return quantile(detail::uniforms(dimension(), rng)); }

 private:
  friend struct detail::Access;

  [[nodiscard]] detail::BoxedPoint boxed_quantile(const Vector& p, const Vector& lower,
                                                  const Vector& upper) const {
    const UniformPrior inner(lower, upper);
    return {inner.quantile(p), log_density_ - inner.log_density_};
  }

  Vector lower_, upper_;
  double log_density_;
};

}  // namespace emubayes

#pragma once

#include <initializer_list>
#include <utility>
#include <vector>

#include "emubayes/core/types.hpp"
#include "emubayes/detail/require.hpp"
#include "emubayes/prior/detail/box.hpp"
#include "emubayes/prior/independent.hpp"
#include "emubayes/prior/marginal.hpp"

namespace emubayes {

EMUBAYES_INLINE IndependentPrior::IndependentPrior(std::initializer_list<Marginal> marginals)
    : IndependentPrior(std::vector<Marginal>(marginals)) {}

EMUBAYES_INLINE IndependentPrior::IndependentPrior(std::vector<Marginal> marginals)
    : marginals_(std::move(marginals)), lower_(dimension()), upper_(dimension()) {
  detail::require_at_least("the number of marginals", dimension(), 1);
  for (Index i = 0; i < dimension(); ++i) {
    lower_[i] = marginal(i).lower();
    upper_[i] = marginal(i).upper();
  }
}

EMUBAYES_INLINE double IndependentPrior::log_density(const Vector& u) const {
  detail::require_size("the point", u.size(), dimension());
  double sum = 0;
  for (Index i = 0; i < dimension() && sum > -detail::infinity; ++i) {
    sum += marginal(i).log_density(u[i]);
  }
  return sum;
}

EMUBAYES_INLINE Vector IndependentPrior::quantile(const Vector& p) const {
  return boxed_quantile(p, lower_, upper_).point;
}

EMUBAYES_INLINE detail::BoxedPoint IndependentPrior::boxed_quantile(const Vector& p,
                                                                    const Vector& lower,
                                                                    const Vector& upper) const {
  detail::require_probabilities(p, dimension());
  detail::require_size("lower", lower.size(), dimension());
  detail::require_size("upper", upper.size(), dimension());
  detail::BoxedPoint result{Vector(dimension())};
  for (Index i = 0; i < dimension(); ++i) {
    const Marginal& law = marginal(i);
    result.point[i] = detail::quantile_between(
        p[i], lower[i], upper[i], [&](double x, bool above) { return law.tail(x, above); },
        [&](double q, bool above) { return law.inverse(q, above); }, result.log_mass);
  }
  return result;
}

}  // namespace emubayes

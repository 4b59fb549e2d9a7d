#pragma once

#include <cmath>
#include <utility>

#include "emubayes/core/types.hpp"
#include "emubayes/detail/require.hpp"
#include "emubayes/likelihood/detail/clipping.hpp"
#include "emubayes/likelihood/log_likelihood.hpp"

namespace emubayes {

EMUBAYES_INLINE double LogLikelihood::log_likelihood(const Vector& /*u*/, const Vector& f) {
  return only(f);
}

EMUBAYES_INLINE double LogLikelihood::log_expected(const Vector& /*u*/, const Vector& mean,
                                                   const Vector& variance) {
  return only(mean) + 0.5 * only_variance(variance);
}

EMUBAYES_INLINE ClippedLogLikelihood::ClippedLogLikelihood(double bound)
    : bound_([bound](const Vector&) { return bound; }) {
  detail::require(std::isfinite(bound), "bound is ", bound, "; it must be finite");
}

EMUBAYES_INLINE ClippedLogLikelihood::ClippedLogLikelihood(Bound bound) : bound_(std::move(bound)) {
  detail::require(bound_ != nullptr, "bound is an empty function");
}

EMUBAYES_INLINE double ClippedLogLikelihood::log_likelihood(const Vector& u,
                                                            const Vector& f) const {
  return detail::expected_clipped(only(f), 0, bound_(u));
}

EMUBAYES_INLINE double ClippedLogLikelihood::log_expected(const Vector& u, const Vector& mean,
                                                          const Vector& variance) const {
  return detail::log_expected_exp_clipped(only(mean), std::sqrt(only_variance(variance)),
                                          bound_(u));
}

EMUBAYES_INLINE double ClippedLogLikelihood::log_plug_in(const Vector& u, const Vector& mean,
                                                         const Vector& variance) const {
  return detail::expected_clipped(only(mean), std::sqrt(only_variance(variance)), bound_(u));
}

}  // namespace emubayes

#pragma once

#include <utility>

#include "emubayes/likelihood/detail/without_prior.hpp"
#include "emubayes/likelihood/log_likelihood.hpp"
#include "emubayes/likelihood/log_posterior.hpp"

namespace emubayes {

EMUBAYES_INLINE ClippedLogPosterior
ClippedLogPosterior::with_likelihood_bound(ClippedLogLikelihood::Bound bound) {
  return {ClippedLogLikelihood{std::move(bound)}, true};
}

EMUBAYES_INLINE ClippedLogPosterior ClippedLogPosterior::with_likelihood_bound(double bound) {
  return {ClippedLogLikelihood{bound}, true};
}

EMUBAYES_INLINE ClippedLogPosterior
ClippedLogPosterior::with_posterior_bound(ClippedLogLikelihood::Bound bound) {
  return {ClippedLogLikelihood{std::move(bound)}, false};
}

EMUBAYES_INLINE ClippedLogPosterior ClippedLogPosterior::with_posterior_bound(double bound) {
  return {ClippedLogLikelihood{bound}, false};
}

EMUBAYES_INLINE ClippedLogPosterior::ClippedLogPosterior(const ClippedLogLikelihood& given,
                                                         bool adds_prior)
    : WithoutPrior(given), given_(given), adds_prior_(adds_prior) {}

}  // namespace emubayes

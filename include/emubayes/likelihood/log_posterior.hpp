#pragma once

#include "emubayes/core/concepts.hpp"
#include "emubayes/core/types.hpp"
#include "emubayes/likelihood/detail/without_prior.hpp"
#include "emubayes/likelihood/log_likelihood.hpp"

// An emulated log-posterior f already holds the prior, so its likelihood is f - log prior. Problem
// supplies the prior; until then it counts as flat.
namespace emubayes {

/// The emulator's one output is the unnormalised log-posterior. The prior gives only the support,
/// which must be bounded.
class LogPosterior : public detail::WithoutPrior<LogLikelihood> {
 public:
  LogPosterior() : WithoutPrior(LogLikelihood{}) {}

  [[nodiscard]] static bool uses_support_only() { return true; }

  template <Prior P>
  [[nodiscard]] LogPosterior with_prior(const P& prior) const {
    LogPosterior copy;
    copy.set_prior(prior, true);
    return copy;
  }
};

/// The log-posterior is min(f, b(u)).
class ClippedLogPosterior : public detail::WithoutPrior<ClippedLogLikelihood> {
 public:
  /// b(u) = bound + log prior(u), with the prior's log_density. The support may be unbounded.
  static ClippedLogPosterior with_likelihood_bound(ClippedLogLikelihood::Bound bound);

  static ClippedLogPosterior with_likelihood_bound(double bound);

  /// b(u) as given. The support must be bounded.
  static ClippedLogPosterior with_posterior_bound(ClippedLogLikelihood::Bound bound);

  static ClippedLogPosterior with_posterior_bound(double bound);

  [[nodiscard]] bool uses_support_only() const { return !adds_prior_; }

  template <Prior P>
  [[nodiscard]] ClippedLogPosterior with_prior(const P& prior) const {
    ClippedLogPosterior copy = *this;
    copy.set_prior(prior, !adds_prior_);
    if (adds_prior_) {
      copy.inner_ = ClippedLogLikelihood{[given = given_, prior](const Vector& u) {
        return given.bound(u) + prior.log_density(u);
      }};
    }
    return copy;
  }

 private:
  ClippedLogPosterior(const ClippedLogLikelihood& given, bool adds_prior);

  ClippedLogLikelihood given_;
  bool adds_prior_;
};

}  // namespace emubayes

#ifndef EMUBAYES_SEPARATE_COMPILATION
#include "emubayes/likelihood/detail/log_posterior.ipp"
#endif

#pragma once

#include <functional>
#include <utility>

#include "emubayes/core/concepts.hpp"
#include "emubayes/core/error.hpp"
#include "emubayes/core/types.hpp"
#include "emubayes/likelihood/log_likelihood.hpp"

// An emulated log-posterior f already holds the prior, so its likelihood is f - log prior. Problem
// supplies the prior; until then it counts as flat.
namespace emubayes {
namespace detail {

/// `Inner` applied to f, less the log prior.
template <ExpectedLikelihood Inner>
class WithoutPrior : public OneOutput {
 public:
  [[nodiscard]] double log_likelihood(const Vector& u, const Vector& f) const {
    return less_prior(inner_.log_likelihood(u, f), u);
  }

  [[nodiscard]] double log_expected(const Vector& u, const Vector& mean,
                                    const Vector& variance) const {
    return less_prior(inner_.log_expected(u, mean, variance), u);
  }

  [[nodiscard]] double log_plug_in(const Vector& u, const Vector& mean,
                                   const Vector& variance) const
    requires PlugInLikelihood<Inner>
  {
    return less_prior(inner_.log_plug_in(u, mean, variance), u);
  }

 protected:
  explicit WithoutPrior(Inner inner) : inner_(std::move(inner)) {}

  template <Prior P>
  void set_prior(const P& prior, bool needs_bounded_support) {
    bool bounded = false;
    if constexpr (BoxedPrior<P>) {
      bounded = Vector(prior.lower()).allFinite() && Vector(prior.upper()).allFinite();
    }
    require(bounded || !needs_bounded_support,
            "an emulated log-posterior needs a prior with a bounded support: far from the runs the "
            "emulator returns to its mean, so the posterior would not be normalisable. Use "
            "TruncatedPrior, or clip with a bound on the log-likelihood");
    log_prior_ = [prior](const Vector& u) { return prior.log_density(u); };
  }

  Inner inner_;
  std::function<double(const Vector&)> log_prior_ = [](const Vector&) { return 0.0; };

 private:
  [[nodiscard]] double less_prior(double value, const Vector& u) const {
    const double log_prior = log_prior_(u);
    return log_prior == -infinity ? log_prior : value - log_prior;
  }
};

}  // namespace detail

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
  static ClippedLogPosterior with_likelihood_bound(ClippedLogLikelihood::Bound bound) {
    return {ClippedLogLikelihood{std::move(bound)}, true};
  }

  static ClippedLogPosterior with_likelihood_bound(double bound) {
    return {ClippedLogLikelihood{bound}, true};
  }

  /// b(u) as given. The support must be bounded.
  static ClippedLogPosterior with_posterior_bound(ClippedLogLikelihood::Bound bound) {
    return {ClippedLogLikelihood{std::move(bound)}, false};
  }

  static ClippedLogPosterior with_posterior_bound(double bound) {
    return {ClippedLogLikelihood{bound}, false};
  }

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
  ClippedLogPosterior(const ClippedLogLikelihood& given, bool adds_prior)
      : WithoutPrior(given), given_(given), adds_prior_(adds_prior) {}

  ClippedLogLikelihood given_;
  bool adds_prior_;
};

}  // namespace emubayes

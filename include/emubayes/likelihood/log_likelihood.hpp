#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <utility>

#include "emubayes/core/detail/access.hpp"
#include "emubayes/core/error.hpp"
#include "emubayes/core/types.hpp"
#include "emubayes/likelihood/detail/clipping.hpp"

namespace emubayes {
namespace detail {

/// The base of every likelihood whose emulator gives a log-density.
class OneOutput {
 protected:
  static void require_outputs(Index outputs) {
    require(outputs == 1, "an emulated log-density is one output, but there are ", outputs);
  }

  static double only(const Vector& values) {
    require_outputs(values.size());
    return values[0];
  }

  static double only_variance(const Vector& values) {
    require_variances("variance", values);
    return only(values);
  }

  friend struct Access;
};

}  // namespace detail

/// The emulator's one output is the log-likelihood.
class LogLikelihood : public detail::OneOutput {
 public:
  [[nodiscard]] static double log_likelihood(const Vector& /*u*/, const Vector& f) {
    return only(f);
  }

  [[nodiscard]] static double log_expected(const Vector& /*u*/, const Vector& mean,
                                           const Vector& variance) {
    return only(mean) + 0.5 * only_variance(variance);
  }
};

/// The log-likelihood is min(f, bound), where the bound may depend on u.
class ClippedLogLikelihood : public detail::OneOutput {
 public:
  using Bound = std::function<double(const Vector&)>;

  explicit ClippedLogLikelihood(double bound) : bound_([bound](const Vector&) { return bound; }) {
    detail::require(std::isfinite(bound), "bound is ", bound, "; it must be finite");
  }

  explicit ClippedLogLikelihood(Bound bound) : bound_(std::move(bound)) {
    detail::require(bound_ != nullptr, "bound is an empty function");
  }

  [[nodiscard]] double bound(const Vector& u) const { return bound_(u); }

  [[nodiscard]] double log_likelihood(const Vector& u, const Vector& f) const {
    return detail::expected_clipped(only(f), 0, bound_(u));
  }

  [[nodiscard]] double log_expected(const Vector& u, const Vector& mean,
                                    const Vector& variance) const {
    return detail::log_expected_exp_clipped(only(mean), std::sqrt(only_variance(variance)),
                                            bound_(u));
  }

  /// E min(f, bound), which is below min(mean, bound).
  [[nodiscard]] double log_plug_in(const Vector& u, const Vector& mean,
                                   const Vector& variance) const {
    return detail::expected_clipped(only(mean), std::sqrt(only_variance(variance)), bound_(u));
  }

 private:
  Bound bound_;
};

}  // namespace emubayes

#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <utility>

#include "emubayes/core/error.hpp"
#include "emubayes/core/types.hpp"
#include "emubayes/likelihood/clipping.hpp"

namespace emubayes {

/// The emulator's one output is the log-likelihood.
struct LogLikelihood {
  static void require_outputs(Index outputs) {
    detail::require(outputs == 1, "an emulated log-density is one output, but there are ", outputs);
  }

  [[nodiscard]] static double log_likelihood(const Vector& /*u*/, const Vector& f) {
    require_outputs(f.size());
    return f[0];
  }

  [[nodiscard]] static double log_expected(const Vector& u, const Vector& mean,
                                           const Vector& variance) {
    require_outputs(variance.size());
    return log_likelihood(u, mean) + 0.5 * variance[0];
  }
};

/// The log-likelihood is min(f, bound), where the bound may depend on u.
class ClippedLogLikelihood {
 public:
  using Bound = std::function<double(const Vector&)>;

  explicit ClippedLogLikelihood(double bound) : bound_([bound](const Vector&) { return bound; }) {
    detail::require(std::isfinite(bound), "bound is ", bound, "; it must be finite");
  }

  explicit ClippedLogLikelihood(Bound bound) : bound_(std::move(bound)) {
    detail::require(bound_ != nullptr, "bound is an empty function");
  }

  static void require_outputs(Index outputs) { LogLikelihood::require_outputs(outputs); }

  [[nodiscard]] double bound(const Vector& u) const { return bound_(u); }

  [[nodiscard]] double log_likelihood(const Vector& u, const Vector& f) const {
    return detail::expected_clipped(LogLikelihood::log_likelihood(u, f), 0, bound_(u));
  }

  [[nodiscard]] double log_expected(const Vector& u, const Vector& mean,
                                    const Vector& variance) const {
    return detail::log_expected_exp_clipped(only(mean), std::sqrt(only(variance)), bound_(u));
  }

  /// E min(f, bound), which is below min(mean, bound).
  [[nodiscard]] double log_plug_in(const Vector& u, const Vector& mean,
                                   const Vector& variance) const {
    return detail::expected_clipped(only(mean), std::sqrt(only(variance)), bound_(u));
  }

 private:
  static double only(const Vector& values) {
    require_outputs(values.size());
    return values[0];
  }

  Bound bound_;
};

}  // namespace emubayes

#pragma once

#include <functional>

#include "emubayes/core/error.hpp"
#include "emubayes/core/types.hpp"
#include "emubayes/likelihood/detail/one_output.hpp"

namespace emubayes {

/// The emulator's one output is the log-likelihood.
class LogLikelihood : public detail::OneOutput {
 public:
  [[nodiscard]] static double log_likelihood(const Vector& /*u*/, const Vector& f);

  [[nodiscard]] static double log_expected(const Vector& /*u*/, const Vector& mean,
                                           const Vector& variance);
};

/// The log-likelihood is min(f, bound), where the bound may depend on u.
class ClippedLogLikelihood : public detail::OneOutput {
 public:
  using Bound = std::function<double(const Vector&)>;

  explicit ClippedLogLikelihood(double bound);

  explicit ClippedLogLikelihood(Bound bound);

  [[nodiscard]] double bound(const Vector& u) const { return bound_(u); }

  [[nodiscard]] double log_likelihood(const Vector& u, const Vector& f) const;

  [[nodiscard]] double log_expected(const Vector& u, const Vector& mean,
                                    const Vector& variance) const;

  /// E min(f, bound), which is below min(mean, bound).
  [[nodiscard]] double log_plug_in(const Vector& u, const Vector& mean,
                                   const Vector& variance) const;

 private:
  Bound bound_;
};

}  // namespace emubayes

#ifndef EMUBAYES_SEPARATE_COMPILATION
#include "emubayes/likelihood/detail/log_likelihood.ipp"
#endif

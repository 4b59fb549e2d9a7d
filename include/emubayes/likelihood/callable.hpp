#pragma once

#include <concepts>
#include <type_traits>
#include <utility>

#include "emubayes/core/types.hpp"

namespace emubayes {

template <class F>
concept LogLikelihoodFunction =
    std::copy_constructible<F> &&
    std::is_invocable_r_v<double, const F&, const Vector&, const Vector&>;

/// Any function (u, f) -> log-likelihood, such as a Poisson or Student t one.
template <LogLikelihoodFunction F>
class CallableLikelihood {
 public:
  explicit CallableLikelihood(F function) : function_(std::move(function)) {}

  [[nodiscard]] double log_likelihood(const Vector& u, const Vector& f) const {
    return function_(u, f);
  }

 private:
  F function_;
};

}  // namespace emubayes

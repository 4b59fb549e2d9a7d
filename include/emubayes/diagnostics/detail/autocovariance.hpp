#pragma once

#include "emubayes/core/types.hpp"

namespace emubayes::detail {

/// The autocovariance of chains in columns, with the divisor n and averaged over the chains.
/// Chains that mix need few lags, so those are direct sums; transforms give the others on demand.
class Autocovariance {
 public:
  explicit Autocovariance(const Matrix& chains);

  double operator()(Index lag);

 private:
  static constexpr Index direct_lags = 64;

  Matrix centred_;
  Vector sums_;
};

}  // namespace emubayes::detail

#ifndef EMUBAYES_SEPARATE_COMPILATION
#include "emubayes/diagnostics/detail/autocovariance.ipp"
#endif

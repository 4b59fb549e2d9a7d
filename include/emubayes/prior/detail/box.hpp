#pragma once

#include <algorithm>
#include <cmath>

#include "emubayes/core/random.hpp"
#include "emubayes/core/types.hpp"
#include "emubayes/detail/require.hpp"

namespace emubayes::detail {

void require_box(const Vector& lower, const Vector& upper);

void require_probabilities(const Vector& p, Index dimension);

inline bool in_box(const Vector& u, const Vector& lower, const Vector& upper) {
  require_size("the point", u.size(), lower.size());
  for (Index i = 0; i < u.size(); ++i) {
    if (!(u[i] >= lower[i] && u[i] <= upper[i])) return false;
  }
  return true;
}

Vector uniforms(Index count, Rng& rng);

/// A point of a prior within a box, taken one coordinate after another, and the log of the product
/// of the conditional probabilities that each coordinate had of falling inside.
struct BoxedPoint {
  Vector point;
  double log_mass = 0;
};

/// The quantile p of a law within [low, high], whose probability it adds to log_mass. `tail(x,
/// upper)` is the probability below x, or above it; `inverse` undoes that. Working from the nearer
/// tail keeps the digits of an interval far from the centre.
template <class Tail, class Inverse>
double quantile_between(double p, double low, double high, const Tail& tail, const Inverse& inverse,
                        double& log_mass) {
  const bool upper = tail(low, false) > 0.5;
  const double from = tail(low, upper);
  const double to = tail(high, upper);
  log_mass += std::log(std::abs(to - from));
  return std::clamp(inverse(std::lerp(from, to, p), upper), low, high);
}

}  // namespace emubayes::detail

#ifndef EMUBAYES_SEPARATE_COMPILATION
#include "emubayes/prior/detail/box.ipp"
#endif

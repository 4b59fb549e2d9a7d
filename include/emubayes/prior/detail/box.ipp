#pragma once

#include "emubayes/core/random.hpp"
#include "emubayes/core/types.hpp"
#include "emubayes/detail/require.hpp"
#include "emubayes/prior/detail/box.hpp"

namespace emubayes::detail {

EMUBAYES_INLINE void require_box(const Vector& lower, const Vector& upper) {
  require_at_least("the size of lower", lower.size(), 1);
  require_size("upper", upper.size(), lower.size());
  for (Index i = 0; i < lower.size(); ++i) {
    require(lower[i] < upper[i], "entry ", i + 1, " has lower bound ", lower[i],
            " and upper bound ", upper[i], "; lower must be below upper");
  }
}

EMUBAYES_INLINE void require_probabilities(const Vector& p, Index dimension) {
  require_size("p", p.size(), dimension);
  for (const double value : p) require_between("a probability", value, 0, 1);
}

EMUBAYES_INLINE Vector uniforms(Index count, Rng& rng) {
  Vector p(count);
  for (double& value : p) value = rng.uniform();
  return p;
}

}  // namespace emubayes::detail

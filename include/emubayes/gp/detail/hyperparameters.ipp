#pragma once

#include "emubayes/core/types.hpp"
#include "emubayes/detail/require.hpp"
#include "emubayes/gp/hyperparameters.hpp"

namespace emubayes::detail {

EMUBAYES_INLINE void require_hyperparameters(const Hyperparameters& given, Index inputs) {
  require(is_usable(given.mean), "mean is ", given.mean, "; it must be finite");
  require_between("variance", given.variance, 0, 1e305);
  require_between("nugget", given.nugget, 0, 1e305);
  require_size("length_scales", given.length_scales.size(), inputs);
  require_positive("length_scales", given.length_scales);
  if (given.slopes.size() > 0) require_size("slopes", given.slopes.size(), inputs);
  require_finite("slopes", given.slopes);
}

}  // namespace emubayes::detail

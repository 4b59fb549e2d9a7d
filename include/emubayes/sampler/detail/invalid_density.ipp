#pragma once

#include "emubayes/core/types.hpp"
#include "emubayes/core/warning.hpp"
#include "emubayes/sampler/detail/invalid_density.hpp"

namespace emubayes::detail {

EMUBAYES_INLINE Warnings invalid_density_warnings(Index invalid) {
  if (invalid == 0) return {};
  return {warning(
      "invalid-density", "",
      {"The density was NaN or infinite at ", invalid,
       " points, which were rejected as if they lay outside the prior. Check the likelihood "
       "and the emulator, or narrow the prior."})};
}

}  // namespace emubayes::detail

#pragma once

#include <cstdint>

#include "emubayes/core/concepts.hpp"
#include "emubayes/core/types.hpp"
#include "emubayes/design/detail/unit_cube.hpp"

namespace emubayes {

struct SobolOptions {
  std::uint64_t seed = 0;  ///< Of the random digital shift.
};

namespace detail {

/// Points of the unit cube in columns, in Gray-code order and with a random digital shift.
Matrix sobol_cube(Index dimension, Index runs, std::uint64_t seed);

}  // namespace detail

/// One run per row. A longer design with the same seed starts with the shorter one, and is best
/// balanced when `runs` is a power of two.
template <QuantilePrior P>
Matrix sobol(const P& prior, Index runs, const SobolOptions& options = {}) {
  return detail::through_quantiles(
      prior, detail::sobol_cube(static_cast<Index>(prior.dimension()), runs, options.seed));
}

}  // namespace emubayes

#ifndef EMUBAYES_SEPARATE_COMPILATION
#include "emubayes/design/detail/sobol.ipp"
#endif

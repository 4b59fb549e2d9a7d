#pragma once

#include <boost/random/sobol.hpp>
#include <cstdint>
#include <vector>

#include "emubayes/core/concepts.hpp"
#include "emubayes/core/random.hpp"
#include "emubayes/core/types.hpp"
#include "emubayes/design/detail/unit_cube.hpp"

namespace emubayes {

struct SobolOptions {
  std::uint64_t seed = 0;  ///< Of the random digital shift.
};

/// One run per row. A longer design with the same seed starts with the shorter one, and is best
/// balanced when `runs` is a power of two.
template <QuantilePrior P>
Matrix sobol(const P& prior, Index runs, const SobolOptions& options = {}) {
  const auto dimension = static_cast<Index>(prior.dimension());
  detail::require_design_size(runs, dimension);
  detail::require(dimension <= 3667, "the prior has dimension ", dimension,
                  "; a Sobol design takes at most 3667");
  Rng rng = detail::stream(options.seed, detail::Purpose::design);
  std::vector<std::uint64_t> shifts(detail::to_size(dimension));
  for (auto& shift : shifts) shift = rng();
  boost::random::sobol sequence(shifts.size());
  Matrix cube(dimension, runs);
  for (Index i = 0; i < runs; ++i) {
    for (Index k = 0; k < dimension; ++k) {
      // Boost leaves out the first point, the origin, without which the rest are not balanced.
      const std::uint64_t bits = (i == 0 ? 0 : sequence()) ^ shifts[detail::to_size(k)];
      cube(k, i) = (static_cast<double>(bits >> 12U) + 0.5) * 0x1p-52;
    }
  }
  return detail::through_quantiles(prior, cube);
}

}  // namespace emubayes

#pragma once

#include <algorithm>
#include <cstdint>
#include <utility>
#include <vector>

#include "emubayes/core/concepts.hpp"
#include "emubayes/core/random.hpp"
#include "emubayes/core/types.hpp"
#include "emubayes/design/detail/unit_cube.hpp"

namespace emubayes {

struct LatinHypercubeOptions {
  bool maximin = false;  ///< Whether to push the closest runs apart.
  std::uint64_t seed = 0;
};

namespace detail {

/// The sum of distance^-16 from point i to the others, which the nearest dominate.
inline double crowding(const Matrix& cube, Index i) {
  double sum = 0;
  for (Index other = 0; other < cube.cols(); ++other) {
    if (other == i) continue;
    double term = 1 / (cube.col(other) - cube.col(i)).squaredNorm();
    for (int squaring = 0; squaring < 3; ++squaring) term *= term;
    sum += term;
  }
  return sum;
}

/// Swaps one coordinate between two points, which keeps the hypercube Latin, whenever that lowers
/// Morris and Mitchell's criterion. The number of tries is capped so that the work is too.
inline void spread_out(Matrix& cube, Rng& rng) {
  const Index runs = cube.cols();
  if (runs < 3 || cube.rows() < 2) return;
  for (Index tries = std::min(50 * cube.size(), 200'000'000 / cube.size()); tries > 0; --tries) {
    const Index a = rng.below(runs);
    const Index b = (a + 1 + rng.below(runs - 1)) % runs;
    const Index k = rng.below(cube.rows());
    const double before = crowding(cube, a) + crowding(cube, b);
    std::swap(cube(k, a), cube(k, b));
    if (crowding(cube, a) + crowding(cube, b) >= before) std::swap(cube(k, a), cube(k, b));
  }
}

}  // namespace detail

/// One run per row. Each input has one run in each of `runs` slices of equal prior probability.
template <QuantilePrior P>
Matrix latin_hypercube(const P& prior, Index runs, const LatinHypercubeOptions& options = {}) {
  const auto dimension = static_cast<Index>(prior.dimension());
  detail::require_design_size(runs, dimension);
  Rng rng = detail::stream(options.seed, detail::Purpose::design);
  Matrix cube(dimension, runs);
  for (Index k = 0; k < dimension; ++k) {
    const std::vector<Index> slices = detail::permutation(runs, rng);
    for (Index i = 0; i < runs; ++i) {
      const double slice = static_cast<double>(slices[detail::to_size(i)]) + rng.uniform();
      cube(k, i) = std::min(slice / static_cast<double>(runs), 1 - 0x1p-53);
    }
  }
  if (options.maximin) detail::spread_out(cube, rng);
  return detail::through_quantiles(prior, cube);
}

}  // namespace emubayes

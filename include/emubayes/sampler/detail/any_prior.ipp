#pragma once

#include <optional>

#include "emubayes/core/random.hpp"
#include "emubayes/core/types.hpp"
#include "emubayes/detail/numerics/arrays.hpp"
#include "emubayes/sampler/detail/any_prior.hpp"

namespace emubayes::detail {

EMUBAYES_INLINE AnyPrior with_normals(const AnyPrior& prior, Index count) {
  const auto draw = [prior, count](Rng& rng) {
    const Vector u = prior.draw(rng);
    return concatenated(u, rng.normals(count));
  };
  const auto log_density = [prior, count](const Vector& point) {
    const double* z = point.data() + prior.dimension;
    return prior.log_density(resized(point, prior.dimension)) - 0.5 * dot_product(z, z, count);
  };
  return {prior.dimension + count,
          draw,
          log_density,
          std::nullopt,
          {concatenated(prior.box.lower, filled(count, -infinity)),
           concatenated(prior.box.upper, filled(count, infinity))}};
}

}  // namespace emubayes::detail

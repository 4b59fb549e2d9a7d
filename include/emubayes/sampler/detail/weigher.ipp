#pragma once

#include <algorithm>
#include <utility>

#include "emubayes/core/types.hpp"
#include "emubayes/detail/numerics/arrays.hpp"
#include "emubayes/sampler/detail/any_prior.hpp"
#include "emubayes/sampler/detail/invalid_density.hpp"
#include "emubayes/sampler/detail/weigher.hpp"

namespace emubayes::detail {

EMUBAYES_INLINE Particles Particles::first(Index count) const {
  return {copy_of(columns(points, 0, count)), resized(log_start, count), resized(log_rest, count)};
}

EMUBAYES_INLINE Placer prior_placer(const AnyPrior& prior) {
  return [&prior](const double* point, Vector& inputs) {
    std::copy_n(point, prior.dimension, inputs.data());
    return Placed{prior.log_density(inputs), 0};
  };
}

EMUBAYES_INLINE void Weigher::weigh(Particles& particles, Index count) {
  if (inputs_.cols() < count) {
    inputs_.resize(particles.points.rows(), count);
    one_.resize(inputs_.rows());
    values_.resize(count);
  }
  Index inside = 0;
  for (Index i = 0; i < count; ++i) {
    const Placed placed = placer_(column_data(particles.points, i), one_);
    particles.log_start[i] = valid_or_rejected(placed.log_start, invalid);
    particles.log_rest[i] = placed.log_excess;
    if (particles.log_start[i] > -infinity) set_column(inputs_, inside++, one_);
  }
  if (inside > 0) likelihood_(columns(inputs_, 0, inside), values_);
  evaluations += inside;
  for (Index i = 0, next = 0; i < count; ++i) {
    particles.log_rest[i] =
        particles.log_start[i] > -infinity
            ? particles.log_rest[i] + valid_or_rejected(values_[next++], invalid)
            : -infinity;
  }
}

EMUBAYES_INLINE Particles Weigher::weighed(Matrix points) {
  const Index count = points.cols();
  Particles particles{std::move(points), unset(count), unset(count)};
  weigh(particles, count);
  return particles;
}

EMUBAYES_INLINE Vector Weigher::heights(Matrix points) {
  const Particles particles = weighed(std::move(points));
  return plus(particles.log_start, particles.log_rest);
}

}  // namespace emubayes::detail

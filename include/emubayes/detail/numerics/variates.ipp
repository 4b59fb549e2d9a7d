#pragma once

#include <cstddef>

#include "emubayes/detail/numerics/simd.hpp"
#include "emubayes/detail/numerics/simd_math.hpp"
#include "emubayes/detail/numerics/variates.hpp"

namespace emubayes::detail {

[[gnu::noinline]] EMUBAYES_INLINE void Variates::refill_normals() {
  constexpr std::size_t half = batch / 2;
  fill_uniform(normals_);
  // Short loops let the long dependent chains of successive registers overlap.
  for (std::size_t i = 0; i < half; i += width)
    simd::store(&normals_[i], simd::minus_log(simd::load(&normals_[i])));
  for (std::size_t i = 0; i < half; i += width) {
    const simd::Pack radius = simd::sqrt(2.0 * simd::load(&normals_[i]));
    const simd::Pack turns = simd::load(&normals_[half + i]);
    simd::store(&normals_[i], radius * simd::cos_turns(turns));
    simd::store(&normals_[half + i], radius * simd::cos_turns(turns - 0.25));
  }
  normals_used_ = 0;
}

[[gnu::noinline]] EMUBAYES_INLINE void Variates::refill_exponentials() {
  fill_uniform(exponentials_);
  for (std::size_t i = 0; i < exponentials_.size(); i += width)
    simd::store(&exponentials_[i], simd::minus_log(simd::load(&exponentials_[i])));
  exponentials_used_ = 0;
}

}  // namespace emubayes::detail

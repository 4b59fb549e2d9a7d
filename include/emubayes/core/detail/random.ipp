#pragma once

#include <cstdint>

#include "emubayes/core/random.hpp"
#include "emubayes/core/types.hpp"
#include "emubayes/detail/numerics/variates.hpp"
#include "emubayes/detail/require.hpp"

namespace emubayes {

EMUBAYES_INLINE Rng::Rng(std::uint64_t seed, std::uint64_t stream, std::uint64_t substream) {
  std::uint64_t key = scramble(scramble(scramble(seed) ^ stream) ^ substream);
  for (auto& word : state_) word = key = scramble(key);
  variates_ = detail::Variates([&] { return key = scramble(key); });
}

EMUBAYES_INLINE Vector Rng::normals(Index count) {
  detail::require_at_least("count", count, 0);
  Vector values(count);
  fill_normal({values.data(), detail::to_size(count)});
  return values;
}

}  // namespace emubayes

#pragma once

#include <array>
#include <cstdint>
#include <limits>
#include <span>

#include "emubayes/core/error.hpp"
#include "emubayes/core/types.hpp"
#include "emubayes/detail/numerics/variates.hpp"
#include "emubayes/detail/require.hpp"

namespace emubayes {

/// One random stream: Blackman and Vigna's xoshiro256++, which is cheap enough to seed once per
/// trajectory. It also serves as the engine of any standard or Boost distribution.
class Rng {
 public:
  using result_type = std::uint64_t;

  /// Different values of any argument give unrelated streams.
  explicit Rng(std::uint64_t seed, std::uint64_t stream = 0, std::uint64_t substream = 0);

  static constexpr result_type min() { return 0; }
  static constexpr result_type max() { return std::numeric_limits<result_type>::max(); }

  result_type operator()() { return detail::xoshiro(state_[0], state_[1], state_[2], state_[3]); }

  /// Uniform on the open interval (0, 1).
  double uniform() {
    return (static_cast<double>(static_cast<std::int64_t>((*this)() >> 12U)) + 0.5) * 0x1p-52;
  }

  double normal() { return variates_.normal(); }
  double exponential() { return variates_.exponential(); }

  /// Uniform on 0, ..., count - 1.
  Index below(Index count) {
    if (count < 1) [[unlikely]]
      detail::require_at_least("count", count, 1);
    return static_cast<Index>(uniform() * static_cast<double>(count));
  }

  Vector normals(Index count);

  void fill_normal(std::span<double> values) {
    variates_.fill_normal(values.data(), values.size());
  }

 private:
  /// The SplitMix64 step.
  static constexpr std::uint64_t scramble(std::uint64_t x) {
    x += 0x9e3779b97f4a7c15ULL;
    x = (x ^ (x >> 30U)) * 0xbf58476d1ce4e5b9ULL;
    x = (x ^ (x >> 27U)) * 0x94d049bb133111ebULL;
    return x ^ (x >> 31U);
  }

  detail::Variates variates_;
  std::array<std::uint64_t, 4> state_{};
};

}  // namespace emubayes

#ifndef EMUBAYES_SEPARATE_COMPILATION
#include "emubayes/core/detail/random.ipp"
#endif

#pragma once

#include <array>
#include <cstdint>
#include <limits>
#include <numeric>
#include <span>
#include <utility>
#include <vector>

#include "emubayes/core/error.hpp"
#include "emubayes/core/types.hpp"
#include "emubayes/detail/numerics/variates.hpp"

namespace emubayes {

/// One random stream: Blackman and Vigna's xoshiro256++, which is cheap enough to seed once per
/// trajectory. It also serves as the engine of any standard or Boost distribution.
class Rng {
 public:
  using result_type = std::uint64_t;

  /// Different values of any argument give unrelated streams.
  explicit Rng(std::uint64_t seed, std::uint64_t stream = 0, std::uint64_t substream = 0) {
    std::uint64_t key = scramble(scramble(scramble(seed) ^ stream) ^ substream);
    for (auto& word : state_) word = key = scramble(key);
    variates_ = detail::Variates([&] { return key = scramble(key); });
  }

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

  Vector normals(Index count) {
    detail::require_at_least("count", count, 0);
    Vector values(count);
    fill_normal({values.data(), detail::to_size(count)});
    return values;
  }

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

namespace detail {

/// Keeps apart the streams of jobs that a user is likely to give the same seed.
enum class Purpose : std::uint64_t {
  design = 0x656d7500,
  fit,
  pilot,
  chain,
  trajectory,
  inner,
  grid,
  holdout,
  prior
};

inline Rng stream(std::uint64_t seed, Purpose purpose, Index index = 0) {
  return Rng{seed, static_cast<std::uint64_t>(purpose), static_cast<std::uint64_t>(index)};
}

/// 0, ..., count - 1 in random order. std::shuffle differs between standard libraries.
inline std::vector<Index> permutation(Index count, Rng& rng) {
  std::vector<Index> order(to_size(count));
  std::iota(order.begin(), order.end(), Index{0});
  for (Index i = count - 1; i > 0; --i) {
    std::swap(order[to_size(i)], order[to_size(rng.below(i + 1))]);
  }
  return order;
}

}  // namespace detail
}  // namespace emubayes

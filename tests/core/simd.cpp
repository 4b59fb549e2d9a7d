#include "support/fixtures.hpp"

TEST_CASE("the vector functions agree with the standard library", "[simd]") {
  namespace simd = eb::detail::simd;
  eb::Rng rng{1};
  eb::Vector worst = eb::Vector::Zero(4);
  for (int i = 0; i < 20000; ++i) {
    const double x = i == 0 ? 0 : 100 * std::pow(rng.uniform(), 4);
    const double sign = i % 3 == 0 ? -1 : 1;
    const double square = std::exp(-470 * std::pow(rng.uniform(), 4) + 10);
    const double turns = std::round(rng.normal() * 1000) + x / 100;
    const double p = i % 2 == 0 ? std::exp(-36 * rng.uniform()) : 1 - std::exp(-36 * rng.uniform());
    const auto cosine =
        static_cast<double>(std::cos(2 * std::numbers::pi_v<long double> * std::fmod(turns, 1.0)));
    worst = worst.cwiseMax(
        test::vec({simd::exp_minus(simd::splat(sign * x))[1] / std::exp(-sign * x) - 1,
                   simd::sqrt(simd::splat(square))[1] / std::sqrt(square) - 1,
                   simd::cos_turns(simd::splat(turns))[1] - cosine,
                   simd::minus_log(simd::splat(p))[1] / std::log(p) + 1})
            .cwiseAbs());
  }
  CHECK(worst[0] < 1e-15);
  CHECK(worst[1] < 5e-16);
  CHECK(worst[2] < 1e-13);
  CHECK(worst[3] < 1e-15);
}

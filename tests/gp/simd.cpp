#include "support/fixtures.hpp"

TEST_CASE("the vector functions agree with the standard library", "[gp]") {
  namespace simd = eb::detail::simd;
  eb::Rng rng{1};
  eb::Vector worst = eb::Vector::Zero(3);
  for (int i = 0; i < 20000; ++i) {
    const double x = i == 0 ? 0 : 100 * std::pow(rng.uniform(), 4);
    const double square = std::exp(-470 * std::pow(rng.uniform(), 4) + 10);
    const double turns = std::round(rng.normal() * 1000) + x / 100;
    const auto cosine =
        static_cast<double>(std::cos(2 * std::numbers::pi_v<long double> * std::fmod(turns, 1.0)));
    worst = worst.cwiseMax(test::vec({simd::exp_minus(simd::splat(x))[1] / std::exp(-x) - 1,
                                      simd::sqrt(simd::splat(square))[1] / std::sqrt(square) - 1,
                                      simd::cos_turns(simd::splat(turns))[1] - cosine})
                               .cwiseAbs());
  }
  CHECK(worst[0] < 1e-15);
  CHECK(worst[1] < 5e-16);
  CHECK(worst[2] < 1e-13);
}

TEST_CASE("the packed triangle multiplies as a dense one, for any size and block", "[gp]") {
  eb::Rng rng{1};
  for (const eb::Index size : {1, 2, 7, 8, 9, 16, 17, 45}) {
    const eb::Matrix lower =
        eb::Matrix(rng.normals(size * size).reshaped(size, size)).triangularView<Eigen::Lower>();
    const eb::detail::PackedTriangle packed(lower);
    const eb::Matrix vectors = rng.normals(size * 15).reshaped(size, 15);
    eb::Matrix products(packed.rows(), 15);
    std::vector<double*> targets(15);
    for (eb::Index q = 0; q < 15; ++q) targets[eb::detail::to_size(q)] = products.col(q).data();
    packed.multiply(vectors.data(), size, 15, targets.data());
    CHECK(test::largest(products.topRows(size) - eb::detail::product(lower, vectors)) < 1e-13);
    CHECK(test::largest(packed.multiply_transposed(products.col(0)).head(size) -
                        eb::detail::cross_product(lower, products.col(0).head(size))) < 1e-12);
  }
}

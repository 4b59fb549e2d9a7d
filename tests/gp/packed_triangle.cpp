#include "support/fixtures.hpp"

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

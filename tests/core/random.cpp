#include "support/fixtures.hpp"

namespace {

/// Kolmogorov's statistic, sqrt(n) D. It exceeds 2.2 with probability 1e-4.
double distance_from_uniform(std::vector<double> values) {
  std::ranges::sort(values);
  const auto count = static_cast<double>(values.size());
  double largest = 0;
  for (std::size_t i = 0; i < values.size(); ++i) {
    largest = std::max(largest, std::abs(values[i] - (static_cast<double>(i) + 0.5) / count));
  }
  return std::sqrt(count) * largest;
}

}  // namespace

TEST_CASE("normal and exponential variates have their laws, tails included", "[random]") {
  eb::Rng rng{1};
  constexpr std::size_t count = 200'000;
  std::vector<double> normal(count);
  std::vector<double> exponential(count);
  for (double& p : normal) p = 0.5 * std::erfc(rng.normal() / std::numbers::sqrt2);
  for (double& p : exponential) p = std::exp(-rng.exponential());
  CHECK(distance_from_uniform(normal) < 2.2);
  CHECK(distance_from_uniform(exponential) < 2.2);

  const auto beyond = static_cast<double>((rng.normals(8'000'000).array().abs() > 4).count());
  const double expected = 8e6 * std::erfc(4 / std::numbers::sqrt2);
  CHECK_THAT(beyond, test::WithinAbs(expected, 4 * std::sqrt(expected)));
}

TEST_CASE("normal variates are unrelated at every lag within a batch", "[random]") {
  constexpr eb::Index count = 200'000;
  const eb::Vector z = eb::Rng{1}.normals(count + 70);
  const eb::Vector squares = (z.array().square() - 1) / std::numbers::sqrt2;
  for (eb::Index lag = 1; lag <= 70; ++lag) {
    CHECK(std::abs(z.head(count).dot(z.segment(lag, count))) < 4.5 * std::sqrt(count));
    CHECK(std::abs(squares.head(count).dot(squares.segment(lag, count))) < 4.5 * std::sqrt(count));
  }
}

TEST_CASE("normals in bulk are those drawn one by one", "[random]") {
  eb::Rng single{7};
  eb::Rng bulk{7};
  for (const eb::Index count : {0, 1, 62, 1, 64, 200, 3}) {
    for (const double value : bulk.normals(count)) CHECK(value == single.normal());
  }
}

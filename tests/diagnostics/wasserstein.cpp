#include "emubayes/diagnostics/wasserstein.hpp"

#include <algorithm>
#include <cmath>

#include "emubayes/core/random.hpp"
#include "support/catch.hpp"
#include "support/reference.hpp"

namespace eb = emubayes;

namespace {

eb::Matrix transport_cloud(eb::Index rows, eb::Index columns, eb::Rng& rng) {
  eb::Matrix values(rows, columns);
  for (eb::Index j = 0; j < columns; ++j) values.col(j) = rng.normals(rows);
  return values;
}

}  // namespace

TEST_CASE("fit_gaussian gives the sample moments", "[wasserstein]") {
  const auto fit = eb::fit_gaussian(eb::Matrix{{0, 1, 0.1}, {2, 5, 0.1}, {4, 3, 0.1}});
  CHECK(fit.mean == eb::Vector{{2, 3, 0.1}});
  CHECK(fit.covariance == eb::Matrix{{4, 2, 0}, {2, 4, 0}, {0, 0, 0}});
  CHECK_THROWS_WITH(eb::fit_gaussian(eb::Matrix::Ones(1, 3)), test::says("at least 2"));
}

TEST_CASE("the Gaussian distance matches closed forms", "[wasserstein]") {
  // In two dimensions, tr sqrt(A B) = sqrt(tr(A B) + 2 sqrt(det A det B)).
  const eb::Gaussian a{eb::Vector{{0.0, 0.0}}, eb::Matrix{{2, 1}, {1, 3}}};
  const eb::Gaussian b{eb::Vector{{3.0, 4.0}}, eb::Matrix{{1, -2}, {-2, 9}}};
  const double expected = std::sqrt(25 + 5 + 10 - 2 * std::sqrt(25.0 + 10));
  CHECK_THAT(eb::gaussian_wasserstein(a, b), test::WithinRel(expected, 1e-13));
  CHECK_THAT(eb::gaussian_wasserstein(b, a), test::WithinRel(expected, 1e-13));
  CHECK(eb::gaussian_wasserstein(b, b) < 1e-6);

  const eb::Gaussian line{a.mean, eb::Matrix{{1, 1}, {1, 1}}};
  const eb::Gaussian across{a.mean, eb::Matrix{{1, -1}, {-1, 1}}};
  const eb::Gaussian point{b.mean, eb::Matrix::Zero(2, 2)};
  CHECK_THAT(eb::gaussian_wasserstein(line, across), test::WithinRel(2.0, 1e-7));
  CHECK_THAT(eb::gaussian_wasserstein(line, point), test::WithinRel(std::sqrt(27.0), 1e-13));

  const eb::Gaussian indefinite{a.mean, eb::Matrix{{1, 2}, {2, 1}}};
  CHECK_THROWS_WITH(eb::gaussian_wasserstein(a, indefinite), test::says("indefinite"));
  CHECK_THROWS_WITH(eb::gaussian_wasserstein(a, {}), test::says("second.mean"));
  CHECK_THROWS_WITH(eb::gaussian_wasserstein({}, a), test::says("first.mean"));
}

TEST_CASE("Sinkhorn matches POT, however far apart the clouds are", "[wasserstein]") {
  const eb::Matrix points = test::Reference("clouds.csv").columns({"x1", "x2", "x3"});
  const eb::Matrix a = points.topRows(40);
  const eb::Matrix b = points.bottomRows(55);
  eb::Matrix far = a;
  far.col(0).array() += 1e4;
  const double extra = 1e8 + 2e4 * (a.col(0).mean() - b.col(0).mean());
  const test::Reference expected("sinkhorn.csv");
  for (eb::Index i = 0; i < expected.rows(); ++i) {
    const double epsilon = expected.number(i, "epsilon");
    const double cost = expected.number(i, "transport_cost");
    const eb::SinkhornOptions tight{.epsilon = epsilon, .tolerance = 1e-10};
    const auto result = eb::sinkhorn_wasserstein(a, b, tight);
    CHECK(result.converged);
    CHECK_THAT(result.transport_cost, test::WithinRel(cost, 1e-7));
    CHECK_THAT(result.entropic_cost, test::WithinRel(expected.number(i, "regularised_cost"), 1e-7));
    CHECK_THAT(eb::sinkhorn_wasserstein(far, b, tight).transport_cost - extra,
               test::WithinAbs(cost, 1e-5));
    CHECK_THAT(eb::sinkhorn_wasserstein(b, a, {.epsilon = epsilon}).distance,
               test::WithinRel(std::sqrt(cost), 1e-3));
  }
}

TEST_CASE("Sinkhorn tends to sorted matching and to independence", "[wasserstein]") {
  eb::Rng rng{1};
  eb::Matrix a = transport_cloud(60, 1, rng);
  eb::Matrix b = transport_cloud(60, 1, rng);
  a.topRows(20).array() += 30;
  std::sort(a.data(), a.data() + 60);
  std::sort(b.data(), b.data() + 60);
  for (const double epsilon : {1e-3, 1e-6, 1e-9}) {
    const auto sharp = eb::sinkhorn_wasserstein(a, b, {.epsilon = epsilon});
    CHECK(sharp.converged);
    CHECK_THAT(sharp.transport_cost, test::WithinRel((a - b).squaredNorm() / 60, 1e-4));
  }
  const double independent = (a.squaredNorm() + b.squaredNorm()) / 60 - 2 * a.mean() * b.mean();
  CHECK_THAT(eb::sinkhorn_wasserstein(a, b, {.epsilon = 1e9}).transport_cost,
             test::WithinRel(independent, 1e-6));
  CHECK(eb::sinkhorn_wasserstein(eb::Matrix{{1, 1}}, eb::Matrix{{4, 5}}, {.epsilon = 1}).distance ==
        5);

  const auto hurried = eb::sinkhorn_wasserstein(a, b, {.epsilon = 1e-3, .max_iterations = 2});
  CHECK_FALSE(hurried.converged);
  CHECK(std::isfinite(hurried.distance));
  CHECK_THAT(hurried.warnings.at(0), test::says("max_iterations"));
}

TEST_CASE("whitening makes the distance independent of units", "[wasserstein]") {
  eb::Rng rng{2};
  const eb::Matrix a = transport_cloud(50, 2, rng);
  const eb::Matrix b = transport_cloud(70, 2, rng);
  CHECK(eb::fit_gaussian(eb::whiten(b, b)).covariance.isIdentity(1e-12));
  const eb::Matrix units{{1e-9, 2e6}, {3e-9, -1e6}};
  const eb::SinkhornOptions options{.whiten = true, .tolerance = 1e-9};
  const auto mixed = eb::sinkhorn_wasserstein(eb::detail::product(a, units),
                                              eb::detail::product(b, units), options);
  CHECK_THAT(mixed.distance,
             test::WithinRel(eb::sinkhorn_wasserstein(a, b, options).distance, 1e-7));
}

TEST_CASE("Sinkhorn's default epsilon and its checks", "[wasserstein]") {
  // The squared distances are 1, 4 and 9.
  const eb::Matrix line = eb::Vector{{0.0, 1.0, 3.0}};
  CHECK_THAT(eb::sinkhorn_wasserstein(line, line).epsilon,
             test::WithinRel(0.05 * std::sqrt(98.0 / 9), 1e-13));
  const eb::Matrix flat = eb::Matrix::Constant(3, 1, 0.1);
  CHECK_THROWS_WITH(eb::sinkhorn_wasserstein(line, flat), test::says("no default"));
  CHECK_THROWS_WITH(eb::sinkhorn_wasserstein(line, flat, {.whiten = true}), test::says("singular"));
  CHECK_THROWS_WITH(eb::sinkhorn_wasserstein(line, line, {.epsilon = 0}), test::says("epsilon"));
  CHECK_THROWS_WITH(eb::sinkhorn_wasserstein(eb::Matrix::Ones(3, 2), line), test::says("columns"));
  CHECK_THROWS_WITH(eb::sinkhorn_wasserstein(line * std::nan(""), line), test::says("finite"));
}

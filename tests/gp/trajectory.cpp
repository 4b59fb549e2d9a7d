#include <boost/math/distributions/chi_squared.hpp>
#include <boost/math/distributions/fisher_f.hpp>
#include "support/fixtures.hpp"

namespace {

constexpr eb::Index trajectory_count = 3000;

/// The largest distance between the empirical distribution function and the normal one, in units
/// in which 1.95 is exceeded once in a thousand times.
double normal_misfit(eb::Vector z) {
  std::sort(z.begin(), z.end());
  const auto count = static_cast<double>(z.size());
  const eb::Vector ranks = eb::Vector::LinSpaced(z.size(), 0.5, count - 0.5) / count;
  return std::sqrt(count) * test::largest(z.unaryExpr(&eb::detail::normal_cdf) - ranks);
}

}  // namespace

TEST_CASE("frequencies have the kernel's spectrum", "[gp]") {
  for (const auto kind : test::all_kernels) {
    for (const eb::Index inputs : {1, 6, 40}) {
      const eb::detail::Spectrum spectrum(kind, inputs);
      const auto d = static_cast<double>(inputs);
      const auto tail = [&](double r) {
        namespace bm = boost::math;
        if (kind == eb::KernelKind::squared_exponential)
          return cdf(complement(bm::chi_squared(d), r * r));
        return cdf(
            complement(bm::fisher_f(d, kind == eb::KernelKind::matern52 ? 5 : 3), r * r / d));
      };
      constexpr int steps = 204800;
      double mass = 0;
      for (int i = 0; i < steps; ++i) mass += spectrum.at((i + 0.5) / steps).weight / steps;
      CHECK_THAT(mass, test::WithinAbs(1, 1e-4));
      // The weights are exact for the table, so its edges need only be about right.
      for (const double position : {0.01, 0.5, 0.99}) {
        CHECK_THAT(tail(spectrum.at(position).value),
                   test::WithinRel(std::pow(1e-12, position), 0.1));
      }
    }
  }
}

TEST_CASE("trajectories have the GP's mean and covariance, and are normal", "[gp]") {
  for (const auto kind : test::all_kernels) {
    for (const auto& [inputs, runs] : {std::pair<eb::Index, eb::Index>{2, 5}, {2, 60}, {5, 70}}) {
      CAPTURE(kind, inputs, runs);
      const eb::Matrix x = eb::latin_hypercube(test::unit_cube(inputs), runs);
      const eb::Matrix y =
          test::run([](const eb::Vector& u) { return test::vec({std::sin(3 * u.sum())}); }, x);
      const auto gp = test::condition(kind, x, y,
                                      {.mean = 1,
                                       .variance = 4,
                                       .length_scales = eb::Vector::Constant(inputs, 0.7),
                                       .nugget = 1e-8});
      eb::Matrix points(2, inputs);
      points << eb::Vector::Constant(inputs, 0.41).transpose(),
          eb::Vector::Constant(inputs, 0.47).transpose();
      eb::Rng rng{1};
      eb::Matrix values(trajectory_count, 2);
      for (eb::Index t = 0; t < trajectory_count; ++t)
        values.row(t) = gp.draw_trajectory(rng).evaluate_rows(points).transpose();
      const eb::Predictions at = gp.predict_rows(points);
      eb::Matrix covariance =
          eb::Matrix::Constant(2, 2, gp.covariance(points.row(0), points.row(1))[0]);
      covariance.diagonal() = at.latent_variance;
      test::check_gaussian(eb::Draws(values), {at.mean, covariance});
      CHECK(normal_misfit((values.col(0).array() - at.mean(0, 0)) / std::sqrt(covariance(0, 0))) <
            1.95);
    }
  }
}

TEST_CASE("plain Fourier features fail that test of normality", "[gp]") {
  const eb::Matrix x = eb::latin_hypercube(test::unit_cube(2), 60);
  const eb::Hyperparameters known{.length_scales = test::vec({0.7, 0.7}), .nugget = 1e-8};
  const eb::Vector point = test::vec({0.41, 0.41});
  // The mean at the point is linear in the outputs, with these weights.
  const auto smoother =
      eb::condition_gp<eb::Matern52>(x, eb::Matrix::Identity(60, 60), known).moments(point);
  eb::Rng rng{1};
  eb::Vector z(trajectory_count);
  for (double& value : z) {
    value = 0;
    for (int feature = 0; feature < 64; ++feature) {
      const double spread = std::sqrt(5 / rng.normals(5).squaredNorm()) / 0.7;
      const eb::Vector frequency = spread * rng.normals(2);
      const double phase = 2 * std::numbers::pi * rng.uniform();
      const eb::Vector at_runs = ((x * frequency).array() + phase).cos();
      value += rng.normal() * (std::cos(point.dot(frequency) + phase) - smoother.mean.dot(at_runs));
    }
  }
  CHECK(normal_misfit(z * std::sqrt(2.0 / 64 / smoother.variance[0])) > 5);
}

TEST_CASE("a trajectory is one function, alone or in a batch", "[gp]") {
  eb::Rng rng{1};
  const eb::GpTrajectory f = test::gap_gp().with_features(37).draw_trajectory(rng);
  const eb::Vector points = eb::Vector::LinSpaced(23, 0, 1);
  CHECK(test::largest(test::run(f, points) - f.evaluate_rows(points)) == 0);
  CHECK_THAT(f(test::vec({0.35}))[0], test::WithinAbs(-0.5, 1e-3));
}

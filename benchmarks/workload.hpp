#pragma once

#include <array>
#include <cmath>
#include <cstddef>
#include <emubayes/emubayes.hpp>

// The synthetic problem that the benchmarks time. peers/workload.py builds the same one.
namespace bench {

namespace eb = emubayes;

struct Workload {
  eb::Matrix inputs, outputs;
  eb::Hyperparameters known;
  eb::Vector observed;
  double noise_sd = 0.05;
  double step_sd = 0.02;
  double rho = 0.99;

  Workload(eb::Index runs, eb::Index dimension, eb::Index count)
      : inputs(runs, dimension), outputs(runs, count), observed(count) {
    // A Kronecker sequence: evenly spread, and the same in any language.
    for (eb::Index k = 0; k < dimension; ++k) {
      const double step = std::sqrt(
          std::array{2., 3., 5., 7., 11., 13., 17., 19., 23., 29., 31., 37., 41., 43., 47., 53.}.at(
              static_cast<std::size_t>(k)));
      for (eb::Index i = 0; i < runs; ++i)
        inputs(i, k) = std::fmod(static_cast<double>(i + 1) * step, 1.0);
    }
    for (eb::Index j = 0; j < count; ++j) {
      for (eb::Index i = 0; i < runs; ++i) outputs(i, j) = simulate(inputs.row(i), j);
      observed[j] = simulate(centre(), j);
    }
    known = {.length_scales =
                 eb::Vector::Constant(dimension, 0.3 * std::sqrt(static_cast<double>(dimension))),
             .nugget = 1e-6};
  }

  static double simulate(const eb::Vector& u, eb::Index output) {
    double sum = u[0] * u[u.size() - 1];
    for (eb::Index k = 0; k < u.size(); ++k) {
      sum += std::sin(3 * u[k] + static_cast<double>(k + 2 * output)) /
             static_cast<double>(1 + (k + output) % u.size());
    }
    return sum;
  }

  [[nodiscard]] eb::Vector centre() const { return eb::Vector::Constant(inputs.cols(), 0.5); }

  [[nodiscard]] eb::GaussianProcess emulator(bool matern) const {
    return matern ? eb::condition_gp<eb::Matern52>(inputs, outputs, known)
                  : eb::condition_gp<eb::SquaredExponential>(inputs, outputs, known);
  }

  [[nodiscard]] auto problem(bool matern) const {
    return eb::Problem{eb::UniformPrior{0 * centre(), 2 * centre()}, emulator(matern),
                       eb::GaussianLikelihood::with_sd(observed, noise_sd)};
  }
};

}  // namespace bench

#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <emubayes/emubayes.hpp>
#include <functional>
#include <initializer_list>
#include <limits>
#include <string>

#include "support/catch.hpp"

namespace eb = emubayes;

namespace test {

inline constexpr double inf = std::numeric_limits<double>::infinity();
inline constexpr double nan = std::numeric_limits<double>::quiet_NaN();

inline eb::Vector vec(std::initializer_list<double> values) {
  return Eigen::Map<const eb::Vector>(values.begin(), std::ssize(values));
}

inline eb::UniformPrior unit_cube(eb::Index dimension) {
  return {eb::Vector::Zero(dimension), eb::Vector::Ones(dimension)};
}

inline double largest(const eb::Matrix& values) {
  return values.cwiseAbs().maxCoeff<Eigen::PropagateNaN>();
}

inline bool warns(const eb::Warnings& warnings, const std::string& part) {
  return std::ranges::any_of(warnings,
                             [&](const auto& w) { return w.find(part) != std::string::npos; });
}

using Function = std::function<eb::Vector(const eb::Vector&)>;
using Statistic = std::function<double(const eb::Vector&)>;
using AnyLikelihood =
    eb::CallableLikelihood<std::function<double(const eb::Vector&, const eb::Vector&)>>;

inline eb::Matrix run(const Function& f, const eb::Matrix& inputs) {
  eb::Matrix outputs(inputs.rows(), f(inputs.row(0)).size());
  for (eb::Index i = 0; i < inputs.rows(); ++i) outputs.row(i) = f(inputs.row(i));
  return outputs;
}

inline eb::GaussianProcess condition(eb::KernelKind kind, const eb::Matrix& inputs,
                                     const eb::Matrix& outputs, const eb::Hyperparameters& known) {
  return eb::detail::with_kernel(
      kind, [&]<class K>(K) { return eb::condition_gp<K>(inputs, outputs, known); });
}

inline constexpr std::array all_kernels{eb::KernelKind::squared_exponential,
                                        eb::KernelKind::matern52, eb::KernelKind::matern32};

/// The posterior whose log-likelihood is this function, on a box.
inline auto density_problem(const eb::UniformPrior& prior, const Statistic& log_likelihood) {
  const Function f = [log_likelihood](const eb::Vector& u) { return vec({log_likelihood(u)}); };
  return eb::Problem{prior, eb::Simulator(f, prior.dimension(), 1), eb::LogLikelihood{}};
}

inline eb::GaussianProcess gap_gp() {
  return eb::condition_gp<eb::SquaredExponential>(
      vec({0.05, 0.2, 0.35, 0.95}), vec({-1, 0, -0.5, -3}),
      {.mean = -3, .variance = 9, .length_scales = vec({0.15}), .nugget = 1e-8});
}

inline auto gap_problem() { return eb::Problem{unit_cube(1), gap_gp(), eb::LogLikelihood{}}; }

inline eb::VariableSummary summary_of(const eb::Draws& draws, const Statistic& statistic) {
  const eb::Matrix values =
      run([&](const eb::Vector& u) { return vec({statistic(u)}); }, draws.matrix());
  return eb::summarize(eb::Draws(values, draws.chains())).variables[0];
}

/// Within four Monte Carlo standard errors, which must be below `resolution` for that to mean
/// anything. `slack` is the error of the expected value.
inline void check_mean(const eb::Draws& draws, const Statistic& statistic, double expected,
                       double resolution, double slack = 0) {
  const auto summary = summary_of(draws, statistic);
  CHECK(summary.mcse_mean < resolution);
  CHECK_THAT(summary.mean, WithinAbs(expected, 4 * summary.mcse_mean + slack));
}

/// Every mean and covariance, in units of the sds.
inline void check_gaussian(const eb::Draws& draws, const eb::Gaussian& law,
                           double resolution = 0.04) {
  const eb::Vector sd = law.covariance.diagonal().cwiseSqrt();
  const auto z = [&](const eb::Vector& u, eb::Index i) { return (u[i] - law.mean[i]) / sd[i]; };
  for (eb::Index i = 0; i < sd.size(); ++i) {
    check_mean(draws, [&](const eb::Vector& u) { return z(u, i); }, 0, resolution);
    for (eb::Index j = 0; j <= i; ++j) {
      check_mean(
          draws, [&](const eb::Vector& u) { return z(u, i) * z(u, j); },
          law.covariance(i, j) / (sd[i] * sd[j]), 1.5 * resolution);
    }
  }
}

/// The mean of u under exp(log_density) on an interval, by the midpoint rule.
inline double quadrature_mean(const std::function<double(double)>& log_density, double low,
                              double high) {
  constexpr int cells = 4000;
  double mass = 0;
  double moment = 0;
  for (int i = 0; i < cells; ++i) {
    const double u = low + (high - low) * (i + 0.5) / cells;
    const double weight = std::exp(log_density(u));
    mass += weight;
    moment += weight * u;
  }
  return moment / mass;
}

inline double first(const eb::Vector& u) { return u[0]; }
inline double upper_half(const eb::Vector& u) { return u[0] > 0.5 ? 1 : 0; }

}  // namespace test

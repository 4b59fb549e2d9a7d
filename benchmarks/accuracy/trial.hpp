#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>

#include "simulators.hpp"

namespace accuracy {

/// One calibration problem: ten runs per input, and observations made at a draw from the prior.
struct Trial {
  eb::UniformPrior prior;
  eb::Matrix inputs{}, outputs{};
  eb::Vector observed{}, sd{};
};

inline Trial make_trial(const Simulator& simulator, std::uint64_t seed) {
  Trial trial{{eb::Vector::Zero(simulator.inputs), eb::Vector::Ones(simulator.inputs)}};
  eb::Rng rng(seed);
  const auto run = [&](const eb::Vector& u) { return simulator.run(u, rng); };
  trial.inputs =
      eb::latin_hypercube(trial.prior, 10 * simulator.inputs, {.maximin = true, .seed = seed});
  trial.observed = trial.sd = run(trial.prior.draw(rng));
  trial.outputs.resize(trial.inputs.rows(), trial.observed.size());
  for (eb::Index i = 0; i < trial.inputs.rows(); ++i)
    trial.outputs.row(i) = run(trial.inputs.row(i));
  const eb::Matrix covariance = eb::fit_gaussian(trial.outputs).covariance;
  for (eb::Index j = 0; j < trial.sd.size(); ++j) {
    trial.sd[j] = simulator.relative ? 0.05 * std::abs(trial.observed[j])
                                     : 0.03 * std::sqrt(covariance(j, j));
    trial.observed[j] += trial.sd[j] * rng.normal();
  }
  return trial;
}

/// Draws with the simulator itself, one per row.
inline eb::Matrix exact_posterior(const Simulator& simulator, const Trial& trial) {
  const eb::CallableLikelihood likelihood{[&](const eb::Vector& u, const eb::Vector& f) {
    const eb::Vector run_sd = simulator.run_sd ? simulator.run_sd(u) : eb::Vector::Zero(f.size());
    double sum = 0;
    for (eb::Index j = 0; j < f.size(); ++j) {
      const double sd = std::hypot(trial.sd[j], run_sd[j]);
      sum -= std::log(sd) + 0.5 * std::pow((trial.observed[j] - f[j]) / sd, 2);
    }
    return sum;
  }};
  const eb::Problem problem{trial.prior,
                            eb::Simulator{simulator.mean, simulator.inputs, trial.observed.size()},
                            likelihood};
  return eb::sample_exact(problem, {.threads = 1}).draws.matrix();
}

struct Score {
  /// The interval score (Gneiting and Raftery 2007) over the exact posterior, as a multiple of that
  /// of the exact intervals. 1 is perfect.
  double score = 0;
  double mass = 0;  ///< Of the exact posterior, inside the intervals.
};

/// Of 90% intervals, averaged over the inputs.
inline Score score_intervals(const eb::Matrix& exact, const eb::Vector& lower,
                             const eb::Vector& upper) {
  Score result;
  const auto size = static_cast<double>(exact.size());
  for (eb::Index k = 0; k < exact.cols(); ++k) {
    const eb::Vector draws = exact.col(k);
    const auto total = [&](double low, double high) {
      double sum = 0;
      for (const double x : draws) sum += high - low + 20 * std::max({low - x, x - high, 0.0});
      return sum;
    };
    result.score += total(lower[k], upper[k]) /
                    total(eb::quantile(draws, 0.05), eb::quantile(draws, 0.95)) /
                    static_cast<double>(exact.cols());
    for (const double x : draws) result.mass += x >= lower[k] && x <= upper[k] ? 1 / size : 0;
  }
  return result;
}

}  // namespace accuracy

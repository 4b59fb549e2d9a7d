#pragma once

#include <cmath>

#include "support/fixtures.hpp"

// The least that a user would write, with no help from the library.
namespace test {

/// The density 2 u on (0, 1).
struct RampPrior {
  [[nodiscard]] static eb::Index dimension() { return 1; }
  [[nodiscard]] static double log_density(const eb::Vector& u) {
    return u[0] > 0 && u[0] < 1 ? std::log(2 * u[0]) : -inf;
  }
  static eb::Vector draw(eb::Rng& rng) { return vec({std::sqrt(rng.uniform())}); }
};

struct MeanOnly {
  [[nodiscard]] static eb::Index input_dimension() { return 1; }
  [[nodiscard]] static eb::Index output_dimension() { return 1; }
  [[nodiscard]] static eb::Vector predict(const eb::Vector& u) { return u; }
};

/// The gap example's GP, seen only through its moments and covariance.
struct PlainGap {
  eb::GaussianProcess gp = gap_gp();

  [[nodiscard]] static eb::Index input_dimension() { return 1; }
  [[nodiscard]] static eb::Index output_dimension() { return 1; }
  [[nodiscard]] eb::Vector predict(const eb::Vector& u) const { return gp.predict(u); }
  [[nodiscard]] eb::Moments moments(const eb::Vector& u) const { return gp.moments(u); }
  [[nodiscard]] eb::Vector covariance(const eb::Vector& u, const eb::Vector& v) const {
    return gp.covariance(u, v);
  }
};

/// Multiplies by a lognormal factor, so it is not symmetric.
struct ScaleProposal {
  static double propose(const eb::Vector& from, eb::Vector& to, eb::Rng& rng) {
    double hastings = 0;
    for (eb::Index i = 0; i < from.size(); ++i) {
      const double step = 0.5 * rng.normal();
      to[i] = from[i] * std::exp(step);
      hastings += step;
    }
    return hastings;
  }
};

}  // namespace test

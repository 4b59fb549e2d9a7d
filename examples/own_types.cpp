// An emulator, a likelihood and a proposal of your own. None has a base class.
#include <cmath>
#include <emubayes/emubayes.hpp>
#include <iostream>

namespace eb = emubayes;

/// f(u) = slope u, where the slope is N(2, 0.2^2).
struct UncertainLine {
  static eb::Index input_dimension() { return 1; }
  static eb::Index output_dimension() { return 1; }
  static eb::Vector predict(const eb::Vector& u) { return 2 * u; }

  // For sample_eup and sample_rkpcn.
  static eb::Moments moments(const eb::Vector& u) { return {predict(u), covariance(u, u)}; }
  static eb::Vector covariance(const eb::Vector& u, const eb::Vector& v) {
    return 0.04 * u.cwiseProduct(v);
  }

  // For sample_ep and sample_mwmc.
  static auto draw_trajectory(eb::Rng& rng) {
    return
        [slope = 2 + 0.2 * rng.normal()](const eb::Vector& u) -> eb::Vector { return slope * u; };
  }
};

/// A Poisson count whose rate is exp(f).
struct Count {
  double count;

  [[nodiscard]] double log_likelihood(const eb::Vector& /*u*/, const eb::Vector& f) const {
    return count * f[0] - std::exp(f[0]);
  }
};

/// Multiplies one input by a random factor. That is not symmetric, hence the Hastings term.
struct Rescale {
  static double propose(const eb::Vector& from, eb::Vector& to, eb::Rng& rng) {
    const double log_factor = 0.1 * rng.normal();
    to = from * std::exp(log_factor);
    return log_factor;
  }
};

int main() {
  const eb::UniformPrior prior{eb::Vector::Constant(1, 0.5), eb::Vector::Constant(1, 4)};
  const eb::Problem problem{prior, UncertainLine{}, Count{55}};
  std::cout << "EP\n" << eb::sample_ep(problem, {.seed = 1}).summary;
  std::cout << "EUP\n" << eb::sample_eup(problem, {.thin = 40, .seed = 1}, Rescale{}).summary;
  return 0;
}

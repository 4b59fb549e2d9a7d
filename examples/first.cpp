#include <emubayes/emubayes.hpp>
#include <iostream>

namespace eb = emubayes;

// Stands in for a slow simulator: a decay, seen at three times. One run per row.
Eigen::MatrixXd simulate(const Eigen::MatrixXd& inputs) {
  Eigen::MatrixXd outputs(inputs.rows(), 3);
  for (int t = 0; t < 3; ++t) {
    outputs.col(t) = inputs.col(0).array() * (-(t + 1) * inputs.col(1).array()).exp();
  }
  return outputs;
}

int main() {
  const eb::UniformPrior prior{eb::Vector{{1, 0.1}}, eb::Vector{{5, 1}}};
  const Eigen::MatrixXd inputs = eb::latin_hypercube(prior, 12, {.seed = 1});
  const auto emulator = eb::fit_emulator(inputs, simulate(inputs));
  const auto likelihood = eb::GaussianLikelihood::with_sd(eb::Vector{{2.01, 1.35, 0.9}}, 0.01);

  const auto ep = eb::sample_ep(eb::Problem{prior, emulator, likelihood}, {.seed = 1});
  std::cout << ep.summary << *ep.gap;
  for (const auto& warning : ep.warnings) std::cerr << warning << '\n';
  return 0;
}

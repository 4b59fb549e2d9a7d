// Calibrates to repeated measurements at several settings, which have no error bars.

#include <emubayes/emubayes.hpp>
#include <iostream>
#include <vector>

namespace eb = emubayes;

// Stands in for a slow simulator: amount * exp(-rate * time). The time is a control.
Eigen::MatrixXd simulate(const Eigen::MatrixXd& runs) {
  return runs.col(0).array() * (-runs.col(1).array() * runs.col(2).array()).exp();
}

int main() {
  const eb::Matrix times{{1}, {2}, {3}, {4}};
  const eb::Matrix measured{{2.03, 1.98}, {1.33, 1.37}, {0.92, 0.89}, {0.59, 0.62}};
  const auto noise = eb::Sd::unknown("noise", eb::Marginal::log_uniform(0.01, 0.1));
  std::vector<eb::Observation> rows;
  for (eb::Index i = 0; i < times.rows(); ++i) {
    for (const double value : measured.row(i)) {
      rows.push_back({.value = value, .sd = noise, .discrepancy = 0.02, .setting = times.row(i)});
    }
  }
  const eb::Observations observations(rows);

  const eb::UniformPrior prior{eb::Vector{{1, 0.1}}, eb::Vector{{5, 1}}};
  const eb::Matrix runs = eb::crossed_design(eb::latin_hypercube(prior, 20), times);
  const auto emulator = eb::fit_emulator(runs, simulate(runs), {.controls = 1});
  const eb::Problem problem{prior, eb::AtSettings{emulator, observations.settings()}, observations};

  const auto ep = eb::sample_ep(problem, {.trajectories = 100, .seed = 1});
  const auto between = eb::predict_reality(problem, ep.draws, {.settings = eb::Matrix{{2.5}}});
  std::cout << ep.summary << "Reality at 2.5: " << between.reality.mean() << '\n';
  for (const auto& warning : ep.warnings) std::cerr << warning << '\n';
  return 0;
}

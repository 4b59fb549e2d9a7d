// Fit, validate, save, choose the next runs, and check the intervals.
#include <boost/math/distributions/normal.hpp>
#include <boost/math/distributions/uniform.hpp>
#include <cstdint>
#include <emubayes/emubayes.hpp>
#include <iostream>
#include <sstream>
#include <vector>

namespace eb = emubayes;

eb::Matrix simulate(const eb::Matrix& inputs) {
  eb::Matrix outputs(inputs.rows(), 4);
  for (int t = 0; t < 4; ++t)
    outputs.col(t) = (inputs.col(0) * (t + 1)).array().sin() + inputs.col(1).array();
  return outputs;
}

int main() {
  const eb::IndependentPrior prior{boost::math::uniform(0, 1.5), boost::math::normal(0, 1)};
  const auto likelihood =
      eb::GaussianLikelihood::with_sd(simulate(eb::Matrix{{0.7, 0.3}}).transpose(), 0.05);
  const eb::Matrix inputs = eb::latin_hypercube(prior, 16, {.maximin = true});
  const auto fit = [](const eb::Matrix& x, const eb::Matrix& y) {
    return eb::fit_principal_components(x, y);
  };
  const auto emulator = fit(inputs, simulate(inputs));
  std::cout << "Q2: " << eb::leave_one_out(emulator).q2.transpose() << '\n';

  std::stringstream file;  // Or a std::ofstream, and later a std::ifstream.
  eb::save_gp(file, emulator);
  const eb::Problem problem{prior, eb::load_gp(file), likelihood};

  const eb::Matrix next = eb::suggest_runs(problem, eb::sample_eup(problem).draws, 4).inputs;
  const eb::Problem better{prior, emulator.with_runs(next, simulate(next)), likelihood};
  std::cout << eb::sample_eup(better).summary;

  const auto calibrate = [&](const auto& gp, const auto& observed, std::uint64_t seed) {
    const eb::Problem held_out{prior, gp, observed};
    return std::vector{eb::sample_eup(held_out, {.draws = 200, .seed = seed, .threads = 1}).draws};
  };
  const auto check = eb::check_holdout(inputs, simulate(inputs), likelihood, fit, calibrate);
  std::cout << "90% intervals held " << check.methods[0].overall_coverage << '\n';
  return 0;
}

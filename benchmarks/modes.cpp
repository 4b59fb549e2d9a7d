#include <cmath>
#include <cstdio>
#include <emubayes/emubayes.hpp>
#include <string>

// How often the samplers weigh a narrow mode rightly.
//
//   emubayes-bench-modes SEEDS
//
// Two modes of equal weight lie in the unit cube. The wide one has an sd of 0.05, and the narrow
// one is as narrow as it can be while it dominates a thousandth of the prior.
namespace modes {

namespace eb = emubayes;

struct Pair {
  eb::Vector narrow, wide;
  double sd;

  static double height(const eb::Vector& u, const eb::Vector& centre, double width) {
    return -0.5 * (u - centre).squaredNorm() / (width * width) -
           static_cast<double>(u.size()) * std::log(width);
  }
  [[nodiscard]] bool narrow_dominates(const eb::Vector& u) const {
    return height(u, narrow, sd) > height(u, wide, 0.05);
  }
  eb::Vector operator()(const eb::Vector& u) const {
    return eb::Vector::Constant(1,
                                eb::detail::log_add(height(u, narrow, sd), height(u, wide, 0.05)));
  }
};

Pair hardest_pair(const eb::UniformPrior& prior, eb::Rng& rng) {
  constexpr int samples = 100'000;
  const auto centre = [&]() -> eb::Vector { return 0.2 + 0.6 * prior.draw(rng).array(); };
  Pair pair{centre(), centre(), 0.002};
  while ((pair.narrow - pair.wide).norm() < 0.4) pair = {centre(), centre(), 0.002};
  eb::Vector u(prior.dimension());
  for (int inside = 0; inside < samples / 1000 && pair.sd < 0.045;) {
    pair.sd *= 1.05;
    inside = 0;
    for (int i = 0; i < samples; ++i) {
      for (double& x : u) x = rng.uniform();
      inside += pair.narrow_dominates(u) ? 1 : 0;
    }
  }
  return pair;
}

struct Tally {
  int right = 0, silent = 0, alarms = 0;

  void add(const Pair& pair, const eb::SampleResult& result) {
    double weight = 0;
    for (eb::Index i = 0; i < result.draws.size(); ++i)
      weight += pair.narrow_dominates(result.draws.matrix().row(i)) ? 1 : 0;
    const bool is_right = std::abs(weight / static_cast<double>(result.draws.size()) - 0.5) <= 0.1;
    right += is_right ? 1 : 0;
    silent += !is_right && result.warnings.empty() ? 1 : 0;
    alarms += eb::find_warning(result.warnings, "modes") ? 1 : 0;
  }
};

}  // namespace modes

int main(int argc, char** argv) {
  namespace eb = emubayes;
  const std::uint64_t seeds = argc > 1 ? std::stoull(argv[1]) : 20;
  std::printf("inputs sampler right wrong-in-silence modes-warnings\n");
  for (eb::Index inputs = 3; inputs <= 7; ++inputs) {
    const eb::UniformPrior prior{eb::Vector::Zero(inputs), eb::Vector::Ones(inputs)};
    modes::Tally chains;
    modes::Tally ep;
    for (std::uint64_t seed = 1; seed <= seeds; ++seed) {
      eb::Rng rng(seed);
      const modes::Pair pair = modes::hardest_pair(prior, rng);
      const eb::Problem problem{prior, eb::Simulator{pair, inputs, 1}, eb::LogLikelihood{}};
      chains.add(pair, eb::sample_exact(problem, {.seed = seed}));
      ep.add(pair, eb::sample_ep(problem, {.gap = false, .seed = seed}));
    }
    for (const auto& [name, tally] : {std::pair{"chains", chains}, {"ep", ep}})
      std::printf("%6td %7s %5d %16d %14d\n", inputs, name, tally.right, tally.silent,
                  tally.alarms);
    std::fflush(stdout);
  }
}

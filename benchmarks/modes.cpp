#include <cmath>
#include <cstdio>
#include <emubayes/emubayes.hpp>
#include <functional>
#include <numbers>
#include <string>

// How often the samplers weigh a narrow mode rightly.
//
//   emubayes-bench-modes SEEDS
//
// Two modes of equal weight lie in the unit cube. The wide one has an sd of 0.05, and the narrow
// one is as narrow as it can be while it dominates a thousandth of the prior.
//
// Further rows have a thin shell in place of the wide mode, and then the shell alone.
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

/// A shell of radius 0.2 about the point (0.3, ...), and a mode of the same weight if `sd` is above
/// 0.
struct Shell {
  static constexpr double radius = 0.2;
  static constexpr double thickness = 1e-4;
  eb::Vector narrow;
  double sd;

  [[nodiscard]] double height(const eb::Vector& u) const {
    const double half = 0.5 * static_cast<double>(u.size());
    const double area =
        2 * std::pow(std::numbers::pi, half) / std::tgamma(half) * std::pow(radius, 2 * half - 1);
    return -0.5 * std::pow(((u.array() - 0.3).matrix().norm() - radius) / thickness, 2) -
           std::log(area * thickness) + (half - 0.5) * std::log(2 * std::numbers::pi);
  }
  [[nodiscard]] bool narrow_dominates(const eb::Vector& u) const {
    return sd > 0 && Pair::height(u, narrow, sd) > height(u);
  }
  eb::Vector operator()(const eb::Vector& u) const {
    return eb::Vector::Constant(
        1, sd > 0 ? eb::detail::log_add(height(u), Pair::height(u, narrow, sd)) : height(u));
  }
};

struct Tally {
  int right = 0, silent = 0, modes = 0, ridges = 0;

  template <class Density>
  void add(const Density& density, const eb::SampleResult& result) {
    double weight = 0;
    for (eb::Index i = 0; i < result.draws.size(); ++i)
      weight += density.narrow_dominates(result.draws.matrix().row(i)) ? 1 : 0;
    const bool is_right = std::abs(weight / static_cast<double>(result.draws.size()) -
                                   (density.sd > 0 ? 0.5 : 0)) <= 0.1;
    right += is_right ? 1 : 0;
    silent += !is_right && result.warnings.empty() ? 1 : 0;
    modes += eb::find_warning(result.warnings, "modes") ? 1 : 0;
    ridges += eb::find_warning(result.warnings, "ridge") ? 1 : 0;
  }
};

/// Prints a row for each sampler and number of inputs.
template <class Make>
void score(const char* name, eb::Index most_inputs, std::uint64_t seeds, Make make) {
  for (eb::Index inputs = 3; inputs <= most_inputs; ++inputs) {
    const eb::UniformPrior prior{eb::Vector::Zero(inputs), eb::Vector::Ones(inputs)};
    Tally chains;
    Tally ep;
    for (std::uint64_t seed = 1; seed <= seeds; ++seed) {
      eb::Rng rng(seed);
      const auto density = make(prior, rng);
      const eb::Problem problem{
          prior, eb::Simulator{std::function<eb::Vector(const eb::Vector&)>(density), inputs, 1},
          eb::LogLikelihood{}};
      chains.add(density, eb::sample_exact(problem, {.seed = seed}));
      ep.add(density, eb::sample_ep(problem, {.gap = false, .seed = seed}));
    }
    for (const auto& [sampler, tally] : {std::pair{"chains", chains}, {"ep", ep}})
      std::printf("%-14s %6td %7s %5d %16d %14d %14d\n", name, inputs, sampler, tally.right,
                  tally.silent, tally.modes, tally.ridges);
    std::fflush(stdout);
  }
}

}  // namespace modes

int main(int argc, char** argv) {
  namespace eb = emubayes;
  const std::uint64_t seeds = argc > 1 ? std::stoull(argv[1]) : 20;
  std::printf(
      "problem        inputs sampler right wrong-in-silence modes-warnings ridge-warnings\n");
  modes::score("two modes", 7, seeds, modes::hardest_pair);
  modes::score("shell and mode", 5, seeds / 2, [](const eb::UniformPrior& prior, eb::Rng& rng) {
    const double centre = rng.uniform() < 0.5 ? 0.3 : 0.8;
    return modes::Shell{eb::Vector::Constant(prior.dimension(), centre),
                        0.003 + 0.007 * rng.uniform()};
  });
  modes::score("shell", 5, seeds / 10,
               [](const eb::UniformPrior&, eb::Rng&) { return modes::Shell{{}, 0}; });
}

// A log-likelihood emulator with a gap in its runs, where the three posteriors disagree.
#include <emubayes/emubayes.hpp>
#include <iostream>

namespace eb = emubayes;

void report(const char* name, const eb::SampleResult& result) {
  const auto share = (result.draws.matrix().array() > 0.5).cast<double>().mean();
  std::cout << name << ": P(u > 0.5) = " << share << '\n';
}

int main() {
  const eb::Vector inputs{{0.05, 0.2, 0.35, 0.95}};
  const eb::Vector log_likelihoods{{-1, 0, -0.5, -3}};
  const eb::Hyperparameters known{
      .mean = -3, .variance = 9, .length_scales = eb::Vector::Constant(1, 0.15), .nugget = 1e-8};
  const auto gp = eb::condition_gp<eb::SquaredExponential>(inputs, log_likelihoods, known);
  const eb::UniformPrior prior{eb::Vector::Zero(1), eb::Vector::Ones(1)};
  const eb::Problem problem{prior, gp, eb::LogLikelihood{}};

  const auto ep = eb::sample_ep(problem, {.seed = 1});
  report("plug-in", eb::sample_plug_in(problem, {.seed = 1}));
  report("EUP", eb::sample_eup(problem, {.seed = 1}));
  report("EP", ep);
  report("RKpCN with anchors", eb::sample_rkpcn(problem, {.rho = 0.999, .seed = 1}));
  report("RKpCN without", eb::sample_rkpcn(problem, {.rho = 0.999, .anchors = 0, .seed = 1}));
  std::cout << *ep.gap;
  return 0;
}

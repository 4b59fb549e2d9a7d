#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <emubayes/emubayes.hpp>
#include <string_view>
#include <vector>

#include "paper/replicates.hpp"

// What the experiments share. Replicates run in parallel, so each computation takes one thread.
namespace paper {

namespace eb = emubayes;

/// The stream of a replicate's synthetic data, which all of its cases share.
inline eb::Rng data_stream(std::uint64_t seed, int replicate) {
  return eb::Rng(seed, static_cast<std::uint64_t>(replicate));
}

/// The stream from which one case of a replicate takes its samplers' seeds.
inline eb::Rng seed_stream(const Job& job) {
  return eb::Rng(job.settings.seed, static_cast<std::uint64_t>(job.replicate), job.case_index + 1);
}

inline eb::Vector credible_levels() {
  eb::Vector levels(std::ssize(coverage_levels));
  for (eb::Index i = 0; const int level : coverage_levels) levels[i++] = level / 100.0;
  return levels;
}

inline void add_coverage(Recorder& recorder, std::string_view method, const eb::Vector& coverage) {
  for (eb::Index i = 0; const int level : coverage_levels) {
    recorder.add(method, coverage_metric(level), coverage[i++]);
  }
}

/// The largest R-hat over the inputs, or NaN if a chain never moved.
inline void add_rhat(Recorder& recorder, std::string_view method, const eb::Summary& summary) {
  double worst = 0;
  for (const eb::VariableSummary& variable : summary.variables) {
    if (std::isnan(variable.rhat) || variable.rhat > worst) worst = variable.rhat;
  }
  recorder.add(method, "rhat", worst);
}

/// The paper's GP, with a constant mean and a Gaussian kernel. Each length scale lies between the
/// least and the greatest distance between runs in that input. In units of an output's sd, the
/// kernel's sd is from 0.1 to 2, and that of the noise at most 0.01.
inline eb::GaussianProcess fit_paper_gp(const eb::Matrix& inputs, const eb::Matrix& outputs,
                                        std::uint64_t seed) {
  eb::Vector shortest(inputs.cols());
  eb::Vector longest(inputs.cols());
  for (eb::Index k = 0; k < inputs.cols(); ++k) {
    std::vector<double> sorted(inputs.col(k).begin(), inputs.col(k).end());
    std::ranges::sort(sorted);
    shortest[k] = longest[k] = sorted.back() - sorted.front();
    for (std::size_t i = 1; i < sorted.size(); ++i) {
      if (sorted[i] > sorted[i - 1]) shortest[k] = std::min(shortest[k], sorted[i] - sorted[i - 1]);
    }
  }
  return eb::fit_gp(inputs, outputs,
                    {.kernel = eb::KernelKind::squared_exponential,
                     .min_length_scales = shortest,
                     .max_length_scales = longest,
                     .relative_variance = {0.01, 4},
                     .relative_nugget = {0, 1e-4},
                     .seed = seed,
                     .threads = 1});
}

inline eb::EpOptions ep_options(const Settings& settings, eb::Index trajectories,
                                eb::Index draws_each, std::uint64_t seed) {
  return {.trajectories = trajectories,
          .draws_per_trajectory = draws_each,
          .gap = false,
          .seed = seed,
          .threads = 1,
          .smc = {.particles = settings["particles"], .moves = settings["moves"]}};
}

/// Chains that keep about settings["draws"] draws between them, from at least `steps` steps each.
inline eb::ChainOptions chain_options(const Settings& settings, eb::Index warmup, eb::Index steps,
                                      const eb::SmcOptions& pilot, std::uint64_t seed) {
  const eb::Index chains = settings["chains"];
  const eb::Index thin = std::max<eb::Index>(1, steps * chains / settings["draws"]);
  return {.chains = chains,
          .warmup = warmup,
          .draws = (steps + thin - 1) / thin,
          .thin = thin,
          .seed = seed,
          .threads = 1,
          .smc = pilot};
}

inline eb::ChainOptions chain_options(const Settings& settings, std::uint64_t seed) {
  return chain_options(settings, settings["warmup"], settings["steps"],
                       {.particles = settings["pilot-particles"], .moves = settings["pilot-moves"]},
                       seed);
}

inline eb::RkpcnOptions rkpcn_options(const Settings& settings, const RkpcnVariant& variant,
                                      std::uint64_t seed) {
  const eb::ChainOptions chain = chain_options(settings, seed);
  eb::RkpcnOptions options{.rho = variant.rho,
                           .max_anchors = settings["max-anchors"],
                           .chains = chain.chains,
                           .warmup = chain.warmup,
                           .draws = chain.draws,
                           .thin = chain.thin,
                           .seed = seed,
                           .threads = 1,

                           .smc = chain.smc};
  if (!variant.anchored) options.anchors = 0;
  return options;
}

/// How far an RKpCN run can be trusted.
inline void add_health(Recorder& recorder, const RkpcnVariant& variant,
                       const eb::RkpcnResult& result) {
  add_rhat(recorder, variant.method, result.summary);
  recorder.add(variant.method, "acceptance", result.acceptance_rate);
  if (!variant.anchored) return;
  recorder.add(variant.method, "anchors", static_cast<double>(std::ranges::max(result.anchors)));
  recorder.add(variant.method, "unanchored_variance", result.unanchored_variance);
}

}  // namespace paper

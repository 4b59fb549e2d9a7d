#include <emubayes/emubayes.hpp>

#include "paper/pde_problem.hpp"

namespace paper {

void run_pde(const Job& job, Recorder& recorder) {
  const Settings& settings = job.settings;
  eb::Rng seeds = seed_stream(job);
  const PdeProblem pde(job);
  const eb::Matrix design = pde.design(pde_runs[job.case_index], seeds());
  const PdeProblem::Emulated problem = pde.emulated(design, seeds());
  recorder.lap("fit");

  const auto exact = pde.sample_exact(seeds());
  add_rhat(recorder, "exact", exact.summary);
  recorder.lap("exact");

  const auto plug_in = eb::sample_plug_in(problem, chain_options(settings, seeds()));
  add_ellipsoid_coverage(recorder, "plug-in", plug_in.draws, exact.draws);
  add_rhat(recorder, "plug-in", plug_in.summary);
  recorder.lap("plug-in");

  const auto eup = eb::sample_eup(problem, chain_options(settings, seeds()));
  add_ellipsoid_coverage(recorder, "eup", eup.draws, exact.draws);
  add_rhat(recorder, "eup", eup.summary);
  recorder.lap("eup");

  const eb::EpResult baseline = pde.sample_ep(problem, settings["trajectories"], seeds());
  add_ellipsoid_coverage(recorder, "ep", baseline.draws, exact.draws);
  recorder.add("ep", "log_evidence_noise", baseline.health.log_evidence_noise);
  recorder.lap("ep");

  std::vector<std::pair<std::string, eb::Draws>> rivals{{"eup", eup.draws}};
  for (const RkpcnVariant& variant : rkpcn_variants(settings["anchored"])) {
    const auto result = eb::sample_rkpcn(problem, rkpcn_options(settings, variant, seeds()));
    rivals.emplace_back(variant.method, result.draws);
    add_health(recorder, variant, result);
    recorder.lap(variant.method);
  }
  // A second baseline differs from the first by Monte Carlo error alone.
  rivals.emplace_back("noise-floor",
                      pde.sample_ep(problem, settings["trajectories"], seeds()).draws);
  recorder.lap("noise-floor");

  for (const auto& [method, draws] : rivals) {
    add_sinkhorn(recorder, method, draws, baseline.draws, settings["distance-draws"], true);
  }
  recorder.lap("distances");
}

}  // namespace paper

#include <emubayes/emubayes.hpp>

#include "paper/pde_problem.hpp"

// Two ways to spend 30 runs of the PDE, each judged by its EP's distance from the exact posterior.
namespace paper {
namespace {

constexpr eb::Index first_runs = 10;
constexpr eb::Index total_runs = 30;

/// Each batch is suggested from the EP of a GP refitted to all the runs so far.
eb::Matrix suggested_design(const PdeProblem& pde, const Settings& settings, eb::Rng& seeds) {
  eb::Matrix inputs = pde.design(first_runs, seeds());
  for (eb::Index left = settings["batches"]; left > 0 && inputs.rows() < total_runs; --left) {
    const eb::Index count = (total_runs - inputs.rows() + left - 1) / left;
    const PdeProblem::Emulated problem = pde.emulated(inputs, seeds());
    const eb::Draws posterior =
        pde.sample_ep(problem, settings["batch-trajectories"], seeds()).draws;
    const eb::Suggestions next =
        eb::suggest_runs(problem, posterior, count, {.seed = seeds(), .threads = 1});
    inputs.conservativeResize(inputs.rows() + count, Eigen::NoChange);
    inputs.bottomRows(count) = next.inputs;
  }
  return inputs;
}

struct DistancesFromExact {
  double sinkhorn;  ///< In the prior's units, where the directions that the data leave open count.
  double
      whitened;  ///< Between fitted Gaussians in the exact posterior's units: the narrow ones do.
};

DistancesFromExact add_distances(Recorder& recorder, std::string_view method,
                                 const eb::Draws& draws, const eb::Draws& exact, eb::Index count) {
  const auto shape = [&](const eb::Draws& sample) {
    return eb::fit_gaussian(eb::whiten(sample.matrix(), exact.matrix()));
  };
  const double whitened = eb::gaussian_wasserstein(shape(draws), shape(exact));
  recorder.add(method, "w2_whitened", whitened);
  return {add_sinkhorn(recorder, method, draws, exact, count, false), whitened};
}

}  // namespace

void run_sequential(const Job& job, Recorder& recorder) {
  eb::Rng seeds = seed_stream(job);
  const PdeProblem pde(job);
  const eb::Index count = job.settings["distance-draws"];
  const auto reference = pde.sample_exact(seeds());
  const eb::Draws& exact = reference.draws;
  add_rhat(recorder, "exact", reference.summary);
  add_distances(recorder, "noise-floor", pde.sample_exact(seeds()).draws, exact, count);
  recorder.lap("exact");

  const auto assess = [&](std::string_view method, const eb::Matrix& inputs) {
    const PdeProblem::Emulated problem = pde.emulated(inputs, seeds());
    const eb::EpResult ep = pde.sample_ep(problem, job.settings["trajectories"], seeds());
    add_ellipsoid_coverage(recorder, method, ep.draws, exact);
    recorder.add(method, "log_evidence_noise", ep.health.log_evidence_noise);
    const DistancesFromExact distances = add_distances(recorder, method, ep.draws, exact, count);
    recorder.lap(method);
    return distances;
  };
  const DistancesFromExact filling = assess("space-filling", pde.design(total_runs, seeds()));
  const DistancesFromExact suggested =
      assess("suggested", suggested_design(pde, job.settings, seeds));
  recorder.add("suggested", "sinkhorn_ratio", suggested.sinkhorn / filling.sinkhorn);
  recorder.add("suggested", "w2_whitened_ratio", suggested.whitened / filling.whitened);
}

}  // namespace paper

#include "paper/experiments.hpp"

#include <initializer_list>
#include <string>

#include "paper/figures.hpp"
#include "paper/replicates.hpp"
#include "support/bad_input.hpp"
#include "support/number.hpp"

namespace paper {
namespace {

using SettingGroup = std::vector<Setting>;

Settings joined_settings(std::initializer_list<SettingGroup> groups) {
  Settings settings;
  for (const SettingGroup& group : groups) {
    settings.entries.insert(settings.entries.end(), group.begin(), group.end());
  }
  return settings;
}

struct EpEffort {
  int trajectories, particles, moves;
};

/// With these least values, the particles always suffice for the draws asked of a trajectory.
SettingGroup ep_settings(const EpEffort& effort) {
  return {{"trajectories", effort.trajectories, 64, "Trajectories of sample_ep"},
          {"particles", effort.particles, 16, "SMC particles for each trajectory"},
          {"moves", effort.moves, 1, "The most SMC moves at each temperature"}};
}

struct ChainEffort {
  int chains, warmup, steps, draws, pilot_particles, pilot_moves;
};

SettingGroup chain_settings(const ChainEffort& effort) {
  return {{"chains", effort.chains, 1, "Markov chains of each sampler"},
          {"warmup", effort.warmup, 0, "Steps of each chain that are discarded"},
          {"steps", effort.steps, 200, "Steps of each chain after those"},
          {"draws", effort.draws, 200, "About how many of those steps are kept, over all chains"},
          {"pilot-particles", effort.pilot_particles, 8, "SMC particles that find chains' starts"},
          {"pilot-moves", effort.pilot_moves, 1, "Their most moves at each temperature"}};
}

SettingGroup anchor_settings(int rhos, int most) {
  return {{"anchored", rhos, 0,
           "At how many values of rho, from 0.99 down, to run with anchors too", 3},
          {"max-anchors", most, 1, "The most anchors of RKpCN for each output"}};
}

Setting feature_setting(int features) {
  return {"features", features, 16, "Fourier features in each trajectory"};
}

Setting exact_setting(int steps) {
  return {"exact-steps", steps, 200,
          "Steps of each exact chain, after a quarter as many to warm up"};
}

Setting distance_setting() {
  return {"distance-draws", 1000, 100, "Draws on each side of a Sinkhorn distance", 1000, 1000};
}

Experiment deconvolution_experiment() {
  return {.name = "deconvolution",
          .description = "A linear Gaussian problem with 100 inputs, against closed forms",
          .cases = {"deconvolution"},
          .settings = joined_settings(
              {ep_settings({.trajectories = 240, .particles = 16, .moves = 24}),
               chain_settings({.chains = 1,
                               .warmup = 10'000,
                               .steps = 90'000,
                               .draws = 1000,
                               .pilot_particles = 8,
                               .pilot_moves = 2}),
               anchor_settings(1, 128),
               {{"exact-draws", 4000, 1, "Draws from the exact posterior, for coverage"}}}),
          .run = run_deconvolution,
          .figures = deconvolution_figures,
          .headlines = {"coverage90", "w2"}};
}

void check_vsem_grids(const Settings& settings) {
  for (const std::string name : {"cells", "check-cells"}) {
    if (settings[name] % vsem_bins == 0) continue;
    throw support::BadInput("--" + name + " is " + std::to_string(settings[name]) +
                            "; it must be a multiple of " + std::to_string(vsem_bins));
  }
}

Experiment vsem_experiment() {
  std::vector<std::string> cases;
  for (const std::string emulator : {"gp", "clipped"}) {
    for (const int runs : vsem_runs) cases.push_back(emulator + "-n" + std::to_string(runs));
  }
  return {.name = "vsem",
          .description = "An ecosystem model with an emulated log-posterior, against a grid",
          .cases = cases,
          .settings = joined_settings(
              {ep_settings({.trajectories = 2000, .particles = 32, .moves = 3}),
               chain_settings({.chains = 4,
                               .warmup = 1000,
                               .steps = 10'000,
                               .draws = 4000,
                               .pilot_particles = 32,
                               .pilot_moves = 4}),
               anchor_settings(3, 64),
               {feature_setting(64),
                {"cells", 60, vsem_bins, "Cells of the grid along each input"},
                {"grid-trajectories", 5600, 1, "Joint draws for the grid's EP"},
                {"check-cells", 0, 0,
                 "If not 0, the cells of a second grid, with another seed and twice the draws"}}}),
          .run = run_vsem,
          .figures = vsem_figures,
          .headlines = {"coverage90", "tv", "tv_check"},
          .check = check_vsem_grids};
}

Experiment pde_experiment() {
  std::vector<std::string> cases;
  cases.reserve(pde_runs.size());
  for (const int runs : pde_runs) cases.push_back("n" + std::to_string(runs));
  return {.name = "pde",
          .description = "An elliptic PDE with an emulated forward model, against MwMC",
          .cases = cases,
          .settings =
              joined_settings({ep_settings({.trajectories = 100, .particles = 48, .moves = 8}),
                               chain_settings({.chains = 4,
                                               .warmup = 2000,
                                               .steps = 8000,
                                               .draws = 2000,
                                               .pilot_particles = 24,
                                               .pilot_moves = 4}),
                               anchor_settings(1, 64),
                               {feature_setting(64), exact_setting(24'000), distance_setting()}}),
          .run = run_pde,
          .figures = pde_figures,
          .headlines = {"coverage90", "sinkhorn"}};
}

Experiment sequential_experiment() {
  return {
      .name = "sequential",
      .description = "On the PDE, 10 + 20 suggested runs against 30 space-filling ones",
      .cases = {"n30"},
      .replicates = 30,
      .settings = joined_settings(
          {ep_settings({.trajectories = 100, .particles = 48, .moves = 8}),
           {feature_setting(64),
            {"batches", 4, 1, "Batches in which the 20 runs are suggested"},
            {"batch-trajectories", 64, 64, "Trajectories of the EP behind each batch"},
            {"chains", 4, 1, "Markov chains for the exact posterior"},
            exact_setting(24'000),
            distance_setting(),
            {"draws", 2000, 200, "About how many of those steps are kept, over all chains"}}}),
      .run = run_sequential,
      .figures = sequential_figures,
      .headlines = {"coverage90", "sinkhorn", "sinkhorn_ratio", "w2_whitened", "w2_whitened_ratio"},
      .conclusion = sequential_conclusion};
}

}  // namespace

std::vector<RkpcnVariant> rkpcn_variants(int anchored) {
  std::vector<RkpcnVariant> variants{{"cut", 0, false}};
  for (int rank = 3; const double rho : {0.9, 0.95, 0.99}) {
    variants.push_back({"rkpcn-" + support::format_number(rho), rho, false});
    if (rank-- <= anchored)
      variants.push_back({"anchored-" + support::format_number(rho), rho, true});
  }
  return variants;
}

std::vector<Experiment> experiments() {
  return {deconvolution_experiment(), vsem_experiment(), pde_experiment(), sequential_experiment()};
}

}  // namespace paper

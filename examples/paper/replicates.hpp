#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <vector>

#include "paper/study/experiment.hpp"

// The numerical work of each experiment, behind an interface without Eigen.
namespace paper {

/// VSEM's cases are the plain GP at each of these sizes, and then the clipped GP.
inline constexpr std::array<int, 3> vsem_runs{4, 8, 16};
/// Total variation is measured on this many bins along each input.
inline constexpr int vsem_bins = 10;
inline constexpr std::array<int, 3> pde_runs{10, 20, 30};

struct RkpcnVariant {
  std::string method{};
  double rho = 0;
  bool anchored = false;
};

/// The independent cut, the paper's algorithm at three values of rho, and the same with anchors at
/// the `anchored` largest of those.
std::vector<RkpcnVariant> rkpcn_variants(int anchored = 3);

void run_deconvolution(const Job& job, Recorder& recorder);
void run_vsem(const Job& job, Recorder& recorder);
void run_pde(const Job& job, Recorder& recorder);
void run_sequential(const Job& job, Recorder& recorder);

/// The first replicate of the deconvolution.
struct DeconvolutionExample {
  std::vector<double> truth{}, posterior_mean{}, posterior_sd{}, prior_sd{};  ///< Per grid point.
  /// Per observation. The emulator is evaluated at the truth.
  std::vector<double> observed{}, noiseless{}, emulator_mean{}, emulator_sd{};
};

DeconvolutionExample deconvolution_example(std::uint64_t seed);

/// The approximations against the exact posterior along one right singular vector of G.
struct ScalingPoint {
  int direction = 1;  ///< From 1, the best informed first.
  double ratio = 0;   ///< q / sigma
  /// The EUP's and the EP's variance over the exact one, then their means less the exact one.
  std::array<double, 4> formula{};
  std::array<double, 4> library{};  ///< The same from emubayes::LinearGaussian.
};

/// For the first replicate's observations. Throws if the formulas and the library disagree.
std::vector<ScalingPoint> scaling_curves(std::uint64_t seed);

}  // namespace paper

#pragma once

#include "emubayes/core/random.hpp"
#include "emubayes/core/types.hpp"
#include "emubayes/gp/detail/frequencies.hpp"
#include "emubayes/gp/detail/kernel_rows.hpp"
#include "emubayes/gp/detail/latent_gp.hpp"

namespace emubayes::detail {

/// One GP's trajectory by Matheron's rule (Wilson et al. 2021, "Pathwise conditioning of Gaussian
/// processes"): a draw g from the prior, in random Fourier features, plus the GP's mean for the
/// outputs less g and a draw of their noise.
struct Path {
  PackedPoints frequencies;  ///< In turns per stored unit.
  Vector phases, amplitudes;
  Vector weights;  ///< Of the correlations with the runs.
  Vector trend{};  ///< The error of an uncertain trend's coefficients.
};

/// Random frequencies, and the share of the variance that each stands for.
struct Waves {
  PackedPoints frequencies;
  Vector shares;
};

/// Of `features` frequencies, it leaves out those so high that the runs' noise hides them.
Waves draw_waves(const Frequencies& spectrum, const LatentGp& gp, Index features, Rng& rng);

Path draw_path(const LatentGp& gp, const Waves& waves, Rng& rng);

}  // namespace emubayes::detail

#ifndef EMUBAYES_SEPARATE_COMPILATION
#include "emubayes/gp/detail/path.ipp"
#endif

#pragma once

#include <vector>

#include "emubayes/core/random.hpp"
#include "emubayes/core/types.hpp"
#include "emubayes/detail/numerics/arrays.hpp"
#include "emubayes/gp/detail/conditioning.hpp"
#include "emubayes/gp/detail/kernel_rows.hpp"
#include "emubayes/gp/detail/latent_gp.hpp"
#include "emubayes/gp/detail/spectrum.hpp"

namespace emubayes::detail {

/// One GP's trajectory by Matheron's rule (Wilson et al. 2021, "Pathwise conditioning of Gaussian
/// processes"): a draw g from the prior, in random Fourier features, plus the GP's mean for the
/// outputs less g and a draw of their noise.
struct Path {
  PackedPoints frequencies;  ///< In turns per stored unit.
  Vector phases, amplitudes;
  Vector weights;  ///< Of the correlations with the runs.
};

Path draw_path(const LatentGp& gp, const Spectrum& spectrum, Index features, Rng& rng);

/// A trajectory of each latent GP; without paths, their means.
class LatentTrajectory {
 public:
  explicit LatentTrajectory(LatentList latents, std::vector<Path> paths = {});

  [[nodiscard]] Index dimension() const { return latents_->front().dimension(); }
  [[nodiscard]] Index outputs() const { return std::ssize(*latents_); }

  Vector operator()(const Vector& u) const;

  void evaluate_columns(const MatrixView& points, Matrix& values) const;

 private:
  static constexpr Index block = 72;

  LatentList latents_;
  std::vector<Path> paths_;
};

}  // namespace emubayes::detail

#ifndef EMUBAYES_SEPARATE_COMPILATION
#include "emubayes/gp/detail/trajectory.ipp"
#endif

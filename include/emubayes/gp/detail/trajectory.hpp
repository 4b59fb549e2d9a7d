#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <utility>
#include <vector>

#include "emubayes/core/error.hpp"
#include "emubayes/detail/numerics/linear_algebra.hpp"
#include "emubayes/core/random.hpp"
#include "emubayes/core/types.hpp"
#include "emubayes/gp/detail/conditioning.hpp"
#include "emubayes/gp/detail/spectrum.hpp"

namespace emubayes::detail {

/// One GP's trajectory by Matheron's rule: a draw g from the prior, in random Fourier features,
/// plus the GP's mean for the outputs less g and a draw of their noise.
struct Path {
  PackedPoints frequencies;  ///< In turns per stored unit.
  Vector phases, amplitudes;
  Vector weights;  ///< Of the correlations with the runs.
};

inline Path draw_path(const LatentGp& gp, const Spectrum& spectrum, Index features, Rng& rng) {
  Path path{
      {}, Vector::Zero(padded(features)), Vector::Zero(padded(features)), gp.support().weights};
  if (gp.sd() == 0) return path;
  Matrix frequencies(gp.dimension(), features);
  const auto strata = static_cast<double>(features);
  const double to_turns = 1 / (2 * std::numbers::pi * kernel_scale(gp.kind()));
  for (Index i = 0; i < features; ++i) {
    const auto radius = spectrum.at((static_cast<double>(i) + rng.uniform()) / strata);
    for (double& value : frequencies.col(i)) value = rng.normal();
    frequencies.col(i) *= radius.value * to_turns / frequencies.col(i).norm();
    // A Rayleigh amplitude and a uniform phase make each feature exactly Gaussian.
    path.phases[i] = rng.uniform();
    path.amplitudes[i] = gp.sd() * std::sqrt(2 * rng.exponential() * radius.weight / strata);
  }
  path.frequencies = PackedPoints(frequencies);

  const PackedTriangle& inverse = gp.support().inverse_factor;
  Vector at_runs = Vector::Zero(inverse.rows() + simd::width);
  at_runs.head(gp.runs()) = gp.sd() * std::sqrt(gp.noise_ratio()) * rng.normals(gp.runs());
  const Matrix runs = gp.scaled_runs().transpose();
  path.frequencies.cosine_sums({runs.data(), gp.runs(), gp.runs()}, path.phases.data(),
                               path.amplitudes.data(), at_runs.data());
  Vector whitened(inverse.rows());
  double* const target = whitened.data();
  inverse.multiply(at_runs.data(), 0, 1, &target);
  path.weights -= inverse.multiply_transposed(whitened);
  return path;
}

/// A trajectory of each latent GP; without paths, their means.
class LatentTrajectory {
 public:
  explicit LatentTrajectory(LatentList latents, std::vector<Path> paths = {})
      : latents_(std::move(latents)), paths_(std::move(paths)) {}

  [[nodiscard]] Index dimension() const { return latents_->front().dimension(); }
  [[nodiscard]] Index outputs() const { return std::ssize(*latents_); }

  Vector operator()(const Vector& u) const {
    require_point(u, dimension());
    Matrix values(outputs(), 1);
    evaluate_columns(u, values);
    return values;
  }

  void evaluate_columns(const MatrixView& points, Matrix& values) const {
    // Nothing that runs below can come back here, so one set of buffers per thread is enough.
    thread_local Matrix rows;
    thread_local Matrix scaled;
    if (rows.cols() != dimension()) rows = scaled = simd::lanes(block, dimension());
    std::array<double, block + simd::width> sums{};
    for (Index first = 0; first < points.cols(); first += block) {
      const Queries queries{scaled.data(), block, std::min(block, points.cols() - first)};
      for (Index i = 0; i < queries.count; ++i) {
        for (Index k = 0; k < rows.cols(); ++k) rows(i, k) = points(k, first + i);
      }
      for (Index j = 0; j < outputs(); ++j) {
        const LatentGp& gp = (*latents_)[to_size(j)];
        const Path* path = paths_.empty() ? nullptr : &paths_[to_size(j)];
        gp.prepare(rows, queries.count, scaled, sums.data());
        const Vector& weights = path != nullptr ? path->weights : gp.support().weights;
        gp.support().points.kernel_rows(gp.kind(), queries, weights.data(), sums.data());
        if (path != nullptr) {
          path->frequencies.cosine_sums(queries, path->phases.data(), path->amplitudes.data(),
                                        sums.data());
        }
        for (Index i = 0; i < queries.count; ++i) values(j, first + i) = sums[to_size(i)];
      }
    }
  }

 private:
  static constexpr Index block = 72;

  LatentList latents_;
  std::vector<Path> paths_;
};

}  // namespace emubayes::detail

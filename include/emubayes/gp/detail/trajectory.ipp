#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <memory>
#include <utility>
#include <vector>

#include "emubayes/core/detail/batch.hpp"
#include "emubayes/core/detail/layout.hpp"
#include "emubayes/core/random.hpp"
#include "emubayes/core/types.hpp"
#include "emubayes/detail/numerics/arrays.hpp"
#include "emubayes/detail/numerics/linear_algebra.hpp"
#include "emubayes/detail/numerics/simd.hpp"
#include "emubayes/detail/require.hpp"
#include "emubayes/gp/detail/conditioning.hpp"
#include "emubayes/gp/detail/frequencies.hpp"
#include "emubayes/gp/detail/kernel_rows.hpp"
#include "emubayes/gp/detail/latent_gp.hpp"
#include "emubayes/gp/detail/packed_triangle.hpp"
#include "emubayes/gp/detail/spectrum.hpp"
#include "emubayes/gp/detail/trajectory.hpp"
#include "emubayes/gp/detail/trend.hpp"

namespace emubayes::detail {

EMUBAYES_INLINE Waves draw_waves(const Frequencies& spectrum, const LatentGp& gp, Index features,
                                 Rng& rng) {
  // The variance that conditioning leaves is at least noise / (runs + noise) of the prior's. The
  // frequencies come in rising order, and those left out hold a thousandth of that.
  const double noise = least(gp.noise());
  const double negligible = 1e-3 * noise / (static_cast<double>(gp.runs()) + noise);
  const double needed =
      gp.controls() > 0 ? 1 : std::min(-std::log(negligible) / Spectrum::log_tail_range, 1.0);
  const Index kept = static_cast<Index>(std::ceil(needed * static_cast<double>(features)));
  Matrix frequencies(gp.dimension(), kept);
  const Vector shares = tabulate(kept, [&](Index i) {
    return spectrum.draw(i, features, column_data(frequencies, i), rng) /
           static_cast<double>(features);
  });
  return {PackedPoints(frequencies), shares};
}

EMUBAYES_INLINE Path draw_path(const LatentGp& gp, const Waves& waves, Rng& rng) {
  const Index features = waves.shares.size();
  Path path{{}, filled(padded(features), 0), filled(padded(features), 0), gp.support().weights};
  if (gp.sd() == 0) return path;

  // A Rayleigh amplitude and a uniform phase make each feature exactly Gaussian.
  for (Index i = 0; i < features; ++i) {
    path.phases[i] = rng.uniform();
    path.amplitudes[i] = gp.sd() * std::sqrt(2 * rng.exponential() * waves.shares[i]);
  }
  path.frequencies = waves.frequencies;

  const PackedTriangle& inverse = gp.support().inverse_factor;
  Vector at_runs = filled(inverse.rows() + simd::width, 0);
  const Vector normals = rng.normals(gp.runs());
  for (Index i = 0; i < gp.runs(); ++i)
    at_runs[i] = gp.sd() * std::sqrt(gp.noise()[i]) * normals[i];
  path.frequencies.cosine_sums({gp.scaled_runs().data(), gp.runs(), gp.runs()}, path.phases.data(),
                               path.amplitudes.data(), at_runs.data());
  Vector whitened(inverse.rows());
  double* const target = whitened.data();
  inverse.multiply(at_runs.data(), 0, 1, &target);
  if (const WhitenedTrend& trend = gp.trend(); trend.terms() > 0) {
    const Vector z = scaled_by(rng.normals(trend.terms()), gp.sd());
    path.trend = transposed_times(trend.inverse_root, z);
    add_scaled(whitened.data(), 1, times(trend.basis, z).data(), gp.runs());
  }
  add_scaled(path.weights.data(), -1, inverse.multiply_transposed(whitened).data(), gp.runs());
  return path;
}

EMUBAYES_INLINE LatentTrajectory::LatentTrajectory(LatentList latents,
                                                   std::shared_ptr<const Layout> layout,
                                                   std::vector<Path> paths)
    : latents_(std::move(latents)), layout_(std::move(layout)), paths_(std::move(paths)) {}

EMUBAYES_INLINE Vector LatentTrajectory::operator()(const Vector& u) const {
  require_point(u, dimension());
  Matrix values(outputs(), 1);
  evaluate_columns(u, values);
  return column(values, 0);
}

EMUBAYES_INLINE void LatentTrajectory::evaluate_columns(const MatrixView& points,
                                                        Matrix& values) const {
  // Nothing that runs below can come back here, so one set of buffers per thread is enough.
  thread_local Matrix rows;
  thread_local Matrix scaled;
  const Index inputs = latents_->front().dimension();
  if (rows.cols() != inputs) rows = scaled = simd::lanes(block, inputs);
  std::array<double, block + simd::width> sums{};
  for (Index first = 0; first < points.cols(); first += block) {
    const Queries queries{scaled.data(), block, std::min(block, points.cols() - first)};
    for (Index i = 0; i < queries.count; ++i) {
      const double* u = points.data() + (first + i) * points.outerStride();
      for (Index k = 0; k < inputs; ++k) rows(i, k) = layout_ ? layout_->input(u, 0, k) : u[k];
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
        for (Index k = 0; k < path->trend.size(); ++k) {
          for (Index i = 0; i < queries.count; ++i)
            sums[to_size(i)] += path->trend[k] * (k == 0 ? 1 : scaled(i, k - 1));
        }
      }
      for (Index i = 0; i < queries.count; ++i) values(j, first + i) = sums[to_size(i)];
    }
  }
}

}  // namespace emubayes::detail

#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <memory>
#include <utility>
#include <vector>

#include "emubayes/core/detail/layout.hpp"
#include "emubayes/core/random.hpp"
#include "emubayes/core/types.hpp"
#include "emubayes/detail/numerics/arrays.hpp"
#include "emubayes/detail/numerics/simd.hpp"
#include "emubayes/detail/numerics/simd_math.hpp"
#include "emubayes/gp/detail/conditioning.hpp"
#include "emubayes/gp/detail/family.hpp"
#include "emubayes/gp/detail/frequencies.hpp"
#include "emubayes/gp/detail/kernel_rows.hpp"
#include "emubayes/gp/detail/latent_gp.hpp"
#include "emubayes/gp/detail/panel_product.hpp"
#include "emubayes/gp/detail/trajectory.hpp"

namespace emubayes::detail {

EMUBAYES_INLINE GpFamily::GpFamily(LatentList latents, std::shared_ptr<const Layout> layout,
                                   const Frequencies& spectrum, Index features, Rng rng)
    : latents_(std::move(latents)), layout_(std::move(layout)), seed_(rng()) {
  for (Index first = 0, end = 0; first < std::ssize(*latents_); first = end) {
    Index quietest = first;
    for (; end < std::ssize(*latents_) &&
           same_entries(gp(end).scaled_runs(), gp(first).scaled_runs());
         ++end) {
      if (least(gp(end).noise()) < least(gp(quietest).noise())) quietest = end;
    }
    Waves waves = draw_waves(spectrum, gp(quietest), features, rng);
    const Index cosines = simd::whole_registers(gp(first).runs());
    const Index count = simd::whole_registers(waves.shares.size());
    kins_.push_back(
        {first, end - first, std::move(waves), cosines, cosines + count, cosines + 2 * count});
  }
}

EMUBAYES_INLINE Path GpFamily::path(const Kin& kin, Index j, Index member) const {
  Rng rng(seed_, static_cast<std::uint64_t>(member), static_cast<std::uint64_t>(j));
  return draw_path(gp(j), kin.waves, rng);
}

EMUBAYES_INLINE LatentTrajectory GpFamily::member(Index number) const {
  std::vector<Path> paths;
  for (const Kin& kin : kins_) {
    for (Index j = kin.first; j < kin.first + kin.count; ++j) paths.push_back(path(kin, j, number));
  }
  return {latents_, layout_, std::move(paths)};
}

EMUBAYES_INLINE PackedMatrix GpFamily::coefficients(const Kin& kin, Index members) const {
  const Index lanes = simd::whole_registers(members);
  Matrix by_row = zeros(kin.trend + 1 + gp(0).dimension(), lanes * kin.count);
  for (Index j = kin.first; j < kin.first + kin.count; ++j) {
    const Vector prior_mean = gp(j).prior_mean();
    for (Index member = 0; member < members; ++member) {
      const Path one = path(kin, j, member);
      double* const to = column_data(by_row, (j - kin.first) * lanes + member);
      std::copy_n(one.weights.data(), kin.cosines, to);
      // a cos(x + phase) = a cos(phase) cos(x) - a sin(phase) sin(x)
      for (Index i = 0; i < kin.sines - kin.cosines; i += simd::width) {
        const simd::Pack amplitude = simd::load(one.amplitudes.data() + i);
        const simd::Pack phase = simd::load(one.phases.data() + i);
        simd::store(to + kin.cosines + i, amplitude * simd::cos_turns(phase));
        simd::store(to + kin.sines + i, amplitude * simd::cos_turns(phase + 0.25));
      }
      std::copy_n(prior_mean.data(), prior_mean.size(), to + kin.trend);
      add_scaled(to + kin.trend, 1, one.trend.data(), one.trend.size());
    }
  }
  return PackedMatrix(by_row);
}

EMUBAYES_INLINE void GpFamily::write_terms(const Kin& kin, const Matrix& inputs, Index count,
                                           Matrix& terms) const {
  const LatentGp& latent = gp(kin.first);
  Matrix scaled = inputs;
  std::array<double, block + simd::width> unused{};
  latent.prepare(inputs, count, scaled, unused.data());
  const Queries queries{scaled.data(), scaled.rows(), count};
  latent.support().points.kernel_rows(latent.kind(), queries, latent.support().weights.data(),
                                      unused.data(), terms.data(), terms.rows());
  for (Index i = 0; i < count; ++i) {
    double* const to = column_data(terms, i);
    to[kin.trend] = 1;
    for (Index k = 0; k < scaled.cols(); ++k) to[kin.trend + 1 + k] = scaled(i, k);
  }
  kin.waves.frequencies.wave_rows(queries, terms.data() + kin.cosines, terms.data() + kin.sines,
                                  terms.rows());
}

EMUBAYES_INLINE void GpFamily::evaluate(const MatrixView& points, Index members,
                                        const Visitor& use) const {
  const Index outputs = std::ssize(*latents_);
  std::vector<PackedMatrix> matrices;
  matrices.reserve(kins_.size());
  for (const Kin& kin : kins_) matrices.push_back(coefficients(kin, members));

  Matrix inputs = simd::lanes(block, gp(0).dimension());
  const Index most_terms = std::ranges::max(kins_, {}, &Kin::trend).trend + 1 + inputs.cols();
  Matrix terms = zeros(simd::whole_registers(most_terms), block);
  Matrix values = simd::lanes(members, outputs);
  // A product writes whole panels. The next one overwrites what is too much.
  Matrix products = zeros(values.size() + panel, block);
  std::array<double*, block> starts{};
  for (Index i = 0; i < block; ++i) starts[to_size(i)] = column_data(products, i);

  for (Index first = 0; first < points.cols(); first += block) {
    const Index count = std::min(block, points.cols() - first);
    for (Index i = 0; i < count; ++i) {
      const double* u = points.data() + (first + i) * points.outerStride();
      for (Index k = 0; k < inputs.cols(); ++k)
        inputs(i, k) = layout_ ? layout_->input(u, 0, k) : u[k];
    }
    for (std::size_t k = 0; k < kins_.size(); ++k) {
      write_terms(kins_[k], inputs, count, terms);
      matrices[k].multiply(terms, count, starts.data(), kins_[k].first * values.rows());
    }
    for (Index i = 0; i < count; ++i) {
      std::copy_n(column_data(products, i), values.size(), values.data());
      use(first + i, values);
    }
  }
}

}  // namespace emubayes::detail

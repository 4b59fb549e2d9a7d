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
#include "emubayes/gp/detail/conditioning.hpp"
#include "emubayes/gp/detail/family.hpp"
#include "emubayes/gp/detail/frequencies.hpp"
#include "emubayes/gp/detail/kernel_rows.hpp"
#include "emubayes/gp/detail/kin.hpp"
#include "emubayes/gp/detail/latent_gp.hpp"
#include "emubayes/gp/detail/panel_product.hpp"
#include "emubayes/gp/detail/path.hpp"
#include "emubayes/gp/detail/trajectory.hpp"

namespace emubayes::detail {

EMUBAYES_INLINE GpFamily::GpFamily(LatentList latents, std::shared_ptr<const Layout> layout,
                                   const Frequencies& spectrum, Index features, Rng rng)
    : latents_(std::move(latents)),
      layout_(std::move(layout)),
      seed_(rng()),
      kins_(kins_of(*latents_)) {
  for (Kin& kin : kins_) {
    Index quietest = kin.first;
    for (Index j = kin.first; j < kin.first + kin.count; ++j) {
      if (least(gp(j).noise()) < least(gp(quietest).noise())) quietest = j;
    }
    kin.waves = draw_waves(spectrum, gp(quietest), features, rng);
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
  return {latents_, layout_, std::move(paths), kins_};
}

EMUBAYES_INLINE PackedMatrix GpFamily::coefficients(const Kin& kin, Index members) const {
  const Index lanes = simd::whole_registers(members);
  Matrix by_row = zeros(kin.terms(gp(0)), lanes * kin.count);
  for (Index j = kin.first; j < kin.first + kin.count; ++j) {
    for (Index member = 0; member < members; ++member) {
      const Path one = path(kin, j, member);
      kin.write_coefficients(gp(j), &one, column_data(by_row, (j - kin.first) * lanes + member));
    }
  }
  return PackedMatrix(by_row);
}

EMUBAYES_INLINE void GpFamily::evaluate(const MatrixView& points, Index members,
                                        const Visitor& use) const {
  const Index outputs = std::ssize(*latents_);
  std::vector<PackedMatrix> matrices;
  matrices.reserve(kins_.size());
  for (const Kin& kin : kins_) matrices.push_back(coefficients(kin, members));

  Matrix inputs = simd::lanes(block, gp(0).dimension());
  Matrix scaled = inputs;
  Index most_terms = 0;
  for (const Kin& kin : kins_) most_terms = std::max(most_terms, kin.terms(gp(0)));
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
      kins_[k].write_terms(gp(kins_[k].first), inputs, count, scaled, terms);
      matrices[k].multiply(terms, count, starts.data(), kins_[k].first * values.rows());
    }
    for (Index i = 0; i < count; ++i) {
      std::copy_n(column_data(products, i), values.size(), values.data());
      use(first + i, values);
    }
  }
}

}  // namespace emubayes::detail

#pragma once

#include <algorithm>
#include <array>
#include <memory>
#include <span>
#include <utility>
#include <vector>

#include "emubayes/core/detail/field.hpp"
#include "emubayes/core/types.hpp"
#include "emubayes/gp/detail/kernel_rows.hpp"
#include "emubayes/gp/detail/latent_gp.hpp"

namespace emubayes::detail {

using LatentList = std::shared_ptr<const std::vector<LatentGp>>;

/// The just-in-time bivariate conditioning kernel. A location keeps v(u) = L^-1 c(u), for
/// correlations c, so a new point costs one kernel row and one triangular product per output, and
/// its covariance with any other one dot product. Nothing is allocated once the locations have been
/// used.
class GpField {
 public:
  GpField(LatentList latents, const Anchors& anchors) : latents_(std::move(latents)) {
    for (Index j = 0; j < std::ssize(*latents_); ++j) {
      const Index count = anchors.empty() ? 0 : anchors[to_size(j)].cols();
      anchor_counts_.push_back(count);
      supports_.push_back(
          count == 0 ? std::shared_ptr<const Support>(latents_, &gp(j).support())
                     : std::make_shared<const Support>(gp(j).with_anchors(anchors[to_size(j)])));
      rows_ = std::max(rows_, supports_.back()->inverse_factor.rows());
    }
  }

  [[nodiscard]] Index outputs() const { return std::ssize(anchor_counts_); }
  [[nodiscard]] Index basis_rows() const { return rows_; }
  [[nodiscard]] Index anchor_count(Index j) const { return anchor_counts_[to_size(j)]; }

  /// What standard normal anchors add to output j.
  [[nodiscard]] double anchored(const Location& at, Index j, const double* anchors) const {
    using Values = Eigen::Map<const Vector>;
    return gp(j).sd() * Values(basis(at, j) + gp(j).runs(), anchor_count(j))
                            .dot(Values(anchors, anchor_count(j)));
  }

  /// `partners` is empty, or holds an evaluated location for each of `locations`.
  void evaluate(Locations locations, Locations partners, BlockLaw& law) {
    const Index count = std::ssize(locations);
    if (std::min(count, block) > kernel_rows_.cols()) {
      kernel_rows_.resize(rows_, std::min(count, block));
      points_ = steps_ = scaled_ = simd::lanes(kernel_rows_.cols(), gp(0).dimension());
    }
    for (Index first = 0; first < count; first += block) {
      const Locations some =
          locations.subspan(to_size(first), to_size(std::min(block, count - first)));
      const Locations others = partners.empty() ? some : partners.subspan(to_size(first));
      for (Index i = 0; i < std::ssize(some); ++i) enter(i, *some[to_size(i)], *others[to_size(i)]);
      for (Index j = 0; j < outputs(); ++j) {
        evaluate_output(std::ssize(some), j, &law.mean(first, j), &law.variance(first, j),
                        &law.covariance(first, j));
      }
    }
  }

  [[nodiscard]] double covariance(const Location& a, const Location& b, Index j) const {
    const simd::Pack prior =
        gp(j).prior_correlation([&](Index k) { return simd::splat(a.point[k] - b.point[k]); });
    return gp(j).hyperparameters().variance * (prior[0] - dot(basis(a, j), basis(b, j), rows_));
  }

 private:
  /// The most locations that share one pass over L^-1.
  static constexpr Index block = 32;

  [[nodiscard]] const LatentGp& gp(Index j) const { return (*latents_)[to_size(j)]; }
  [[nodiscard]] const double* basis(const Location& at, Index j) const {
    return at.basis.data() + j * rows_;
  }

  void enter(Index i, Location& at, const Location& partner) {
    if (at.basis.rows() != rows_) [[unlikely]]
      at.basis.setZero(rows_, outputs());
    for (Index k = 0; k < points_.cols(); ++k) {
      points_(i, k) = at.point[k];
      steps_(i, k) = at.point[k] - partner.point[k];
    }
    bases_[to_size(i)] = at.basis.data();
    partner_bases_[to_size(i)] = partner.basis.data();
  }

  void evaluate_output(Index count, Index j, double* means, double* variances,
                       double* covariances) {
    const LatentGp& latent = gp(j);
    const Support& support = *supports_[to_size(j)];
    latent.prepare(points_, count, scaled_, means);
    for (Index i = 0; i < count; i += simd::width) {
      simd::store(variances + i, simd::splat(1));
      simd::store(covariances + i,
                  latent.prior_correlation([&](Index k) { return simd::load(&steps_(i, k)); }));
    }
    support.points.kernel_rows(latent.kind(), {scaled_.data(), scaled_.rows(), count},
                               support.weights.data(), means, kernel_rows_.data(), rows_);
    support.inverse_factor.multiply(kernel_rows_.data(), rows_, count, bases_.data(), j * rows_);
    in_blocks<query_block>(count, [&](auto size, Index i) {
      subtract_explained<size()>(i, j, variances + i, covariances + i);
    });
    const double variance = latent.hyperparameters().variance;
    for (Index i = 0; i < count; i += simd::width) {
      const simd::Pack left = simd::load(variances + i);
      simd::store(variances + i, left < 0 ? simd::Pack{} : variance * left);
      simd::store(covariances + i, variance * simd::load(covariances + i));
    }
  }

  /// Takes v . v from the variances, and v . (the partner's v) from the covariances.
  template <int Block>
  void subtract_explained(Index first, Index j, double* variances, double* covariances) const {
    simd::Pack own[to_size(Block)] = {};
    simd::Pack shared[to_size(Block)] = {};
#pragma GCC unroll 8
    for (int q = 0; q < Block; ++q) {
      const double* v = bases_[to_size(first + q)] + j * rows_;
      const double* w = partner_bases_[to_size(first + q)] + j * rows_;
      for (Index i = 0; i < rows_; i += panel) {
        const simd::Pack top = simd::load(v + i);
        const simd::Pack bottom = simd::load(v + i + simd::width);
        own[q] = simd::fma(-bottom, bottom, simd::fma(-top, top, own[q]));
        shared[q] = simd::fma(-bottom, simd::load(w + i + simd::width),
                              simd::fma(-top, simd::load(w + i), shared[q]));
      }
    }
    simd::add_sums<Block>(own, variances);
    simd::add_sums<Block>(shared, covariances);
  }

  LatentList latents_;
  std::vector<std::shared_ptr<const Support>> supports_;
  std::vector<Index> anchor_counts_;
  Index rows_ = 0;
  Matrix points_, steps_, scaled_, kernel_rows_;
  std::array<double*, block> bases_{};
  std::array<const double*, block> partner_bases_{};
};

}  // namespace emubayes::detail

#pragma once

#include <algorithm>
#include <array>
#include <memory>
#include <span>
#include <utility>
#include <vector>

#include "emubayes/core/field.hpp"
#include "emubayes/core/types.hpp"
#include "emubayes/gp/kernel_rows.hpp"
#include "emubayes/gp/latent_gp.hpp"

namespace emubayes::detail {

using LatentList = std::shared_ptr<const std::vector<LatentGp>>;

/// The just-in-time bivariate conditioning kernel. A site keeps v(u) = L^-1 k(u), so a new point
/// costs one kernel row and one triangular product per output, and its covariance with any other
/// site one dot product. Nothing is allocated once the sites have been used.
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

  [[nodiscard]] Index basis_rows() const { return rows_; }
  [[nodiscard]] Index anchor_count(Index j) const { return anchor_counts_[to_size(j)]; }
  [[nodiscard]] const double* loadings(const Site& site, Index j) const {
    return site.basis.data() + j * rows_ + gp(j).runs();
  }

  void evaluate(std::span<Site* const> sites) {
    for (Site* site : sites) {
      if (site->basis.rows() == rows_) continue;
      site->basis.setZero(rows_, outputs());
      for (Vector* values : {&site->mean, &site->variance, &site->covariance})
        values->resize(outputs());
    }
    if (const Index needed = std::min(std::ssize(sites), Index{block}); needed > queries_.cols()) {
      queries_.resize(gp(0).dimension(), needed);
      kernel_rows_.resize(rows_, needed);
    }
    for (std::size_t first = 0; first < sites.size(); first += block) {
      const auto some = sites.subspan(first, std::min(block, sites.size() - first));
      for (Index j = 0; j < outputs(); ++j) evaluate_output(some, j);
    }
  }

  [[nodiscard]] double covariance(const Site& a, const Site& b, Index j) const {
    std::array<double, simd::width> value{gp(j).squared_distance(a.point.data(), b.point.data())};
    correlate(gp(j).kind(), value.data(), simd::width);
    return less_explained(value[0], a, b, j);
  }

  /// Sets the covariance of each site in `to` with its partner in `from`.
  void link(std::span<Site* const> from, std::span<Site* const> to) {
    const Index count = std::ssize(to);
    const Index size = padded(count * outputs(), simd::width);
    if (size > links_.size()) links_.setZero(size);
    for (Index j = 0; j < outputs(); ++j) {
      const LatentGp& latent = gp(j);
      for (Index i = 0; i < count; ++i) {
        links_[j * count + i] =
            latent.squared_distance(from[to_size(i)]->point.data(), to[to_size(i)]->point.data());
      }
    }
    correlate(gp(0).kind(), links_.data(), size);
    for (Index j = 0; j < outputs(); ++j) {
      for (Index i = 0; i < count; ++i) {
        to[to_size(i)]->covariance[j] =
            less_explained(links_[j * count + i], *from[to_size(i)], *to[to_size(i)], j);
      }
    }
  }

 private:
  /// The most sites that share one pass over L^-1.
  static constexpr std::size_t block = 32;

  [[nodiscard]] Index outputs() const { return std::ssize(anchor_counts_); }
  [[nodiscard]] const LatentGp& gp(Index j) const { return (*latents_)[to_size(j)]; }

  [[nodiscard, gnu::always_inline]] double less_explained(double correlation, const Site& a,
                                                          const Site& b, Index j) const {
    return gp(j).hyperparameters().variance * correlation -
           dot(a.basis.data() + j * rows_, b.basis.data() + j * rows_, rows_);
  }

  void evaluate_output(std::span<Site* const> sites, Index j) {
    const LatentGp& latent = gp(j);
    const Support& support = *supports_[to_size(j)];
    const Index count = std::ssize(sites);
    for (std::size_t i = 0; i < sites.size(); ++i) {
      means_[i] =
          latent.prepare(sites[i]->point.data(), queries_.col(static_cast<Index>(i)).data());
      products_[i] = sites[i]->basis.data() + j * rows_;
    }
    support.points.kernel_rows(latent.kind(), queries_.data(), count, support.weights.data(),
                               means_.data(), kernel_rows_.data(), rows_, latent.sd());
    support.inverse_factor.multiply(kernel_rows_.data(), rows_, count, products_.data());
    for (std::size_t i = 0; i < sites.size(); ++i) {
      sites[i]->mean[j] = means_[i];
      sites[i]->variance[j] = std::max(less_explained(1, *sites[i], *sites[i], j), 0.0);
    }
  }

  LatentList latents_;
  std::vector<std::shared_ptr<const Support>> supports_;
  std::vector<Index> anchor_counts_;
  Index rows_ = 0;
  Matrix queries_, kernel_rows_;
  Vector links_;
  std::array<double, block> means_{};
  std::array<double*, block> products_{};
};

}  // namespace emubayes::detail

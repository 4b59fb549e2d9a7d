#pragma once

#include <algorithm>
#include <cmath>
#include <span>
#include <utility>
#include <vector>

#include "emubayes/core/concepts.hpp"
#include "emubayes/core/error.hpp"
#include "emubayes/core/linear_algebra.hpp"
#include "emubayes/core/memory.hpp"
#include "emubayes/core/types.hpp"

// A field evaluates a Gaussian emulator with independent outputs at many sites at once, and owns
// the scratch space for it. With anchors, output j is
//   f(u) = mean(u) + loadings(u) . z + e(u),   z ~ N(0, I),
// and variances and covariances are those of e. An emulator may bring a faster field of its own.
namespace emubayes::detail {

/// What is known at one point.
struct Site {
  Vector point;
  Vector mean;
  Vector variance;
  Vector covariance;  ///< With the site that this one was last linked to.
  Matrix basis;       ///< A column per output, laid out as the field likes.

  friend void swap(Site& a, Site& b) noexcept {
    a.point.swap(b.point);
    a.mean.swap(b.mean);
    a.variance.swap(b.variance);
    a.covariance.swap(b.covariance);
    a.basis.swap(b.basis);
  }
};

/// For each output, its anchors in columns.
using Anchors = std::vector<Matrix>;

/// Serves any emulator through its moments and covariance. Without the latter, distinct points
/// are treated as uncorrelated.
template <GaussianEmulator E>
class PlainField {
 public:
  explicit PlainField(const E& emulator, Anchors anchors = {})
      : emulator_(&emulator), outputs_(emulator.output_dimension()), anchors_(std::move(anchors)) {
    for (Index j = 0; j < std::ssize(anchors_); ++j) {
      const Index count = anchor_count(j);
      Matrix joint(count, count);
      for (Index a = 0; a < count; ++a) joint.col(a) = with_anchors(anchors_[to_size(j)].col(a), j);
      joint.diagonal() *= 1 + 1e-10;
      auto factor = cholesky(joint);
      require(factor.has_value(), "the emulator's covariance is not positive definite");
      factors_.push_back(std::move(*factor));
      rows_ = std::max(rows_, count);
    }
  }

  [[nodiscard]] Index basis_rows() const { return rows_; }
  [[nodiscard]] Index anchor_count(Index j) const {
    return anchors_.empty() ? 0 : anchors_[to_size(j)].cols();
  }
  [[nodiscard]] const double* loadings(const Site& site, Index j) const {
    return site.basis.data() + j * rows_;
  }

  void evaluate(std::span<Site* const> sites) {
    for (Site* site : sites) {
      Moments moments = emulator_->moments(site->point);
      require_size("the emulator's mean", moments.mean.size(), outputs_);
      require_size("the emulator's variance", moments.variance.size(), outputs_);
      site->basis.setZero(rows_, outputs_);
      for (Index j = 0; j < outputs_; ++j) {
        if (const Index count = anchor_count(j); count > 0) {
          site->basis.col(j).head(count) =
              solve_lower(factors_[to_size(j)], with_anchors(site->point, j));
        }
        moments.variance[j] = std::max(moments.variance[j] - site->basis.col(j).squaredNorm(), 0.0);
      }
      site->mean = std::move(moments.mean);
      site->variance = std::move(moments.variance);
    }
  }

  [[nodiscard]] double covariance(const Site& a, const Site& b, Index j) const {
    return between(a.point, b.point)[j] - a.basis.col(j).dot(b.basis.col(j));
  }

  /// Sets the covariance of each site in `to` with its partner in `from`.
  void link(std::span<Site* const> from, std::span<Site* const> to) {
    for (std::size_t i = 0; i < to.size(); ++i) {
      to[i]->covariance = between(from[i]->point, to[i]->point);
      for (Index j = 0; j < outputs_; ++j) {
        to[i]->covariance[j] -= from[i]->basis.col(j).dot(to[i]->basis.col(j));
      }
    }
  }

 private:
  [[nodiscard]] Vector between(const Vector& u, const Vector& v) const {
    if constexpr (ConditionalEmulator<E>) {
      Vector values = emulator_->covariance(u, v);
      require_size("the emulator's covariance", values.size(), outputs_);
      return values;
    } else {
      return Vector::Zero(outputs_);
    }
  }

  [[nodiscard]] Vector with_anchors(const Vector& u, Index j) const {
    Vector values(anchor_count(j));
    for (Index a = 0; a < values.size(); ++a)
      values[a] = between(u, anchors_[to_size(j)].col(a))[j];
    return values;
  }

  const E* emulator_;
  Index outputs_;
  Anchors anchors_;
  std::vector<Matrix> factors_;
  Index rows_ = 0;
};

template <GaussianEmulator E>
auto make_field(const E& emulator, const Anchors& anchors = {}) {
  if constexpr (requires { emulator.field(anchors); }) {
    return emulator.field(anchors);
  } else {
    return PlainField<E>(emulator, anchors);
  }
}

/// Evaluated sites at points in columns.
template <class Field>
std::vector<Site> sites_at(Field& field, const MatrixView& points, Index outputs) {
  require_memory(static_cast<double>(points.cols()) * static_cast<double>(outputs) *
                     static_cast<double>(field.basis_rows() + 16),
                 text("the emulator at ", points.cols(), " points"));
  std::vector<Site> sites(to_size(points.cols()));
  std::vector<Site*> pointers;
  for (Site& site : sites) {
    site.point = points.col(std::ssize(pointers));
    pointers.push_back(&site);
  }
  field.evaluate(pointers);
  return sites;
}

/// Calls use(i, site) for each column i of `points`, holding only a block of sites at a time.
template <class Field>
class SiteStream {
 public:
  explicit SiteStream(Field field) : field_(std::move(field)), sites_(32) {}

  template <class Use>
  void operator()(const MatrixView& points, const Use& use) {
    for (Index first = 0; first < points.cols(); first += std::ssize(sites_)) {
      const Index count = std::min(std::ssize(sites_), points.cols() - first);
      block_.clear();
      for (Index i = 0; i < count; ++i) {
        block_.push_back(&sites_[to_size(i)]);
        block_.back()->point = points.col(first + i);
      }
      field_.evaluate(block_);
      for (Index i = 0; i < count; ++i) use(first + i, sites_[to_size(i)]);
    }
  }

 private:
  Field field_;
  std::vector<Site> sites_;
  std::vector<Site*> block_;
};

struct LowRank {
  std::vector<Index> pivots;
  Matrix factor;  ///< Sites by pivots.
  Vector variance_left;
};

/// Pivoted Cholesky of one output's covariance over the sites. It stops at `cap` pivots, or once
/// no site has more variance left than `tolerance` or than rounding could explain.
template <class Field>
LowRank low_rank(const Field& field, const std::vector<Site>& sites, Index output, double tolerance,
                 Index cap) {
  const Index count = std::ssize(sites);
  cap = std::min(cap, count);
  LowRank result{{}, Matrix(count, 0), Vector(count)};
  for (Index i = 0; i < count; ++i) result.variance_left[i] = sites[to_size(i)].variance[output];
  require_finite("the emulator's variance", result.variance_left);
  tolerance = std::max(tolerance, 1e-9 * result.variance_left.maxCoeff());
  Vector column(count);
  Index rank = 0;
  for (Index pivot = 0; rank < cap && result.variance_left.maxCoeff(&pivot) > tolerance; ++rank) {
    if (rank == result.factor.cols()) {
      result.factor.conservativeResize(count, std::min(cap, 2 * rank + 16));
    }
    for (Index i = 0; i < count; ++i) {
      column[i] = field.covariance(sites[to_size(i)], sites[to_size(pivot)], output);
    }
    const Vector row = result.factor.row(pivot).head(rank);
    column.noalias() -= result.factor.leftCols(rank) * row;
    result.factor.col(rank) = column / std::sqrt(result.variance_left[pivot]);
    result.variance_left =
        (result.variance_left - result.factor.col(rank).cwiseAbs2()).cwiseMax(0.0);
    result.variance_left[pivot] = 0;
    result.pivots.push_back(pivot);
  }
  result.factor.conservativeResize(count, rank);
  return result;
}

}  // namespace emubayes::detail

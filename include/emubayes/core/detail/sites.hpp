#pragma once

#include <algorithm>
#include <cmath>
#include <span>
#include <utility>
#include <vector>

#include "emubayes/core/error.hpp"
#include "emubayes/core/detail/field.hpp"
#include "emubayes/detail/numerics/linear_algebra.hpp"
#include "emubayes/detail/execution/memory.hpp"
#include "emubayes/core/types.hpp"

// A field at a given set of points.
namespace emubayes::detail {

struct Site : Location {
  Vector mean{};
  Vector variance{};
};

/// Calls use(i, site) for each column i of `points`, holding only a block of sites at a time.
template <class Field>
class SiteStream {
 public:
  explicit SiteStream(Field field)
      : field_(std::move(field)), sites_(block), law_(block, field_.outputs()) {}

  template <class Use>
  void operator()(const MatrixView& points, const Use& use) {
    for (Index first = 0; first < points.cols(); first += block) {
      const Index count = std::min(block, points.cols() - first);
      evaluate(points.middleCols(first, count));
      for (Index i = 0; i < count; ++i) use(first + i, std::as_const(sites_[to_size(i)]));
    }
  }

 private:
  static constexpr Index block = 32;

  void evaluate(const MatrixView& points) {
    locations_.clear();
    for (Index i = 0; i < points.cols(); ++i) {
      locations_.push_back(&sites_[to_size(i)]);
      locations_.back()->point = points.col(i);
    }
    field_.evaluate(locations_, {}, law_);
    for (Index i = 0; i < points.cols(); ++i) {
      sites_[to_size(i)].mean = law_.mean.row(i);
      sites_[to_size(i)].variance = law_.variance.row(i);
    }
  }

  Field field_;
  std::vector<Site> sites_;
  BlockLaw law_;
  std::vector<Location*> locations_;
};

/// At points in columns.
template <class Field>
std::vector<Site> sites_at(const Field& field, const MatrixView& points) {
  require_memory(static_cast<double>(points.cols()) * static_cast<double>(field.outputs()) *
                     static_cast<double>(field.basis_rows() + 16),
                 text("the emulator at ", points.cols(), " points"));
  std::vector<Site> sites;
  sites.reserve(to_size(points.cols()));
  SiteStream stream(field);
  stream(points, [&](Index, const Site& site) { sites.push_back(site); });
  return sites;
}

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

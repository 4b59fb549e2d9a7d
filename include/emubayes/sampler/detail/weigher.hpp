#pragma once

#include <algorithm>
#include <functional>
#include <utility>

#include "emubayes/core/types.hpp"
#include "emubayes/detail/numerics/arrays.hpp"
#include "emubayes/sampler/detail/any_prior.hpp"
#include "emubayes/sampler/detail/targets.hpp"

namespace emubayes::detail {

/// Points, with the posterior's density at them split in two: that of a law to start from,
/// and the rest. For the prior, the rest is the likelihood; for a guide, it is the weight.
struct Particles {
  Matrix points;  ///< In columns.
  Vector log_start;
  Vector log_rest;

  /// Makes particle i a copy of particle j of `from`.
  void copy(Index i, const Particles& from, Index j) {
    std::copy_n(column_data(from.points, j), points.rows(), column_data(points, i));
    log_start[i] = from.log_start[j];
    log_rest[i] = from.log_rest[j];
  }

  /// The first `count` of them.
  [[nodiscard]] Particles first(Index count) const;
};

/// All of that split which needs no likelihood.
struct Placed {
  double log_start;   ///< -infinity outside the prior's support.
  double log_excess;  ///< Of the prior's density over the start's.
};

/// Also writes the inputs that the point stands for.
using Placer = std::function<Placed(const double* point, Vector& inputs)>;

/// It must not outlive `prior`.
Placer prior_placer(const AnyPrior& prior);

/// Evaluates batches of particles. The likelihood sees only points that the prior allows.
class Weigher {
 public:
  Weigher(Placer placer, BatchLikelihood likelihood)
      : placer_(std::move(placer)), likelihood_(std::move(likelihood)) {}

  /// Fills in the densities of the first `count`. A point that has none gets -infinity.
  void weigh(Particles& particles, Index count);
  [[nodiscard]] Particles weighed(Matrix points);
  /// The log of the posterior's density, up to a constant, at points in columns.
  [[nodiscard]] Vector heights(Matrix points);

  Index invalid = 0;
  Index evaluations = 0;

 private:
  Placer placer_;
  BatchLikelihood likelihood_;
  Matrix inputs_;
  Vector one_, values_;
};

}  // namespace emubayes::detail

#ifndef EMUBAYES_SEPARATE_COMPILATION
#include "emubayes/sampler/detail/weigher.ipp"
#endif

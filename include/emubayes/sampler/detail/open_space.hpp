#pragma once

#include "emubayes/core/detail/sampling_prior.hpp"
#include "emubayes/core/types.hpp"
#include "emubayes/detail/numerics/arrays.hpp"

namespace emubayes::detail {

/// Coordinates with no bounds, in which a posterior is nearer to a Gaussian. An input with two
/// bounds becomes the normal quantile of its place between them, and one with a single bound the
/// logarithm of its distance from that.
class OpenSpace {
 public:
  /// A bound counts only if the prior's draws, which are in columns, come near it.
  OpenSpace(Box box, const Matrix& draws);

  /// For points in columns. Outside the bounds it gives NaN, which close() refuses.
  [[nodiscard]] Matrix opened(const MatrixView& inputs) const;
  /// Writes the inputs at z, and returns log |du / dz|. That is -infinity where rounding would
  /// reach a bound.
  double close(const double* z, double* u) const;

 private:
  Box box_;
};

}  // namespace emubayes::detail

#ifndef EMUBAYES_SEPARATE_COMPILATION
#include "emubayes/sampler/detail/open_space.ipp"
#endif

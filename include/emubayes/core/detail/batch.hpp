#pragma once

#include "emubayes/core/concepts.hpp"
#include "emubayes/core/error.hpp"
#include "emubayes/detail/numerics/linear_algebra.hpp"
#include "emubayes/core/types.hpp"

namespace emubayes::detail {

/// values.col(i) = f(points.col(i)), by the trajectory's own batch code if it has some. `values`
/// must have a row per output and at least as many columns as `points`.
template <Trajectory T>
void evaluate_columns(const T& f, const MatrixView& points, Matrix& values) {
  if constexpr (requires { f.evaluate_columns(points, values); }) {
    f.evaluate_columns(points, values);
  } else {
    Vector u;
    for (Index i = 0; i < points.cols(); ++i) {
      u = points.col(i);
      const Vector value = f(u);
      require_size("the emulator's output", value.size(), values.rows());
      values.col(i) = value;
    }
  }
}

/// The emulator's mean as a trajectory, which must not outlive the emulator.
template <Emulator E>
auto mean_trajectory(const E& emulator) {
  if constexpr (requires { emulator.mean_trajectory(); }) {
    return emulator.mean_trajectory();
  } else {
    return [&emulator](const Vector& u) -> Vector { return emulator.predict(u); };
  }
}

}  // namespace emubayes::detail

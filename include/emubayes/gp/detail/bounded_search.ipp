#pragma once

#include <algorithm>
#include <cmath>

#include "emubayes/core/types.hpp"
#include "emubayes/gp/detail/bounded_search.hpp"

namespace emubayes::detail {

EMUBAYES_INLINE void secant_update(Matrix& hessian, const Vector& step, const Vector& change) {
  const Vector predicted = hessian * step;
  const double expected = step.dot(predicted);
  if (!(expected > 0)) return;
  // Powell's damping keeps the update positive definite.
  const double seen = step.dot(change);
  const double trust = seen >= 0.2 * expected ? 1 : 0.8 * expected / (expected - seen);
  const Vector blend = trust * change + (1 - trust) * predicted;
  for (Index j = 0; j < step.size(); ++j) {
    hessian.col(j) += blend * (blend[j] / step.dot(blend)) - predicted * (predicted[j] / expected);
  }
}

EMUBAYES_INLINE Vector boxed_step(const Matrix& hessian, const Vector& gradient,
                                  const Vector& least, const Vector& most) {
  Vector step = Vector::Zero(gradient.size());
  Vector slope = gradient;
  for (int sweep = 0; sweep < 500; ++sweep) {
    double largest = 0;
    for (Index k = 0; k < step.size(); ++k) {
      const double move =
          std::clamp(step[k] - slope[k] / hessian(k, k), least[k], most[k]) - step[k];
      step[k] += move;
      slope += move * hessian.col(k);
      largest = std::max(largest, std::abs(move));
    }
    if (largest <= 1e-4 * step.cwiseAbs().maxCoeff()) break;
  }
  return step;
}

}  // namespace emubayes::detail

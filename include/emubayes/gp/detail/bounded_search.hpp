#pragma once

#include <algorithm>
#include <cmath>
#include <utility>

#include "emubayes/core/types.hpp"
#include "emubayes/detail/execution/monitor.hpp"

// A quasi-Newton search within a box, for variables on a log scale.
namespace emubayes::detail {

struct Slope {
  Vector gradient;
  Matrix curvature;  ///< A positive semi-definite guess at the Hessian.
};

struct Minimum {
  Vector point;
  double value = infinity;
};

/// One BFGS update.
void secant_update(Matrix& hessian, const Vector& step, const Vector& change);

/// Minimises the quadratic model within a box, by coordinate descent.
Vector boxed_step(const Matrix& hessian, const Vector& gradient, const Vector& least,
                  const Vector& most);

/// `objective` has value(x), which may be infinite, and slope() at the last x valued. The search
/// keeps to a trust region, and returns its best point when it stalls or the monitor stops.
template <class Objective>
Minimum minimise(Objective& objective, const Vector& start, const Vector& lower,
                 const Vector& upper, Monitor& monitor) {
  Minimum best{start.cwiseMax(lower).cwiseMin(upper)};
  best.value = objective.value(best.point);
  if (!std::isfinite(best.value)) return {best.point, infinity};
  Slope slope = objective.slope();
  Matrix hessian = slope.curvature;
  double radius = 1;
  for (int iteration = 0; iteration < 200 && radius > 1e-4 && monitor.advance(0); ++iteration) {
    hessian.diagonal() = hessian.diagonal().cwiseMax(0.0).array() + 1e-9;
    const Vector step = boxed_step(hessian, slope.gradient, (lower - best.point).cwiseMax(-radius),
                                   (upper - best.point).cwiseMin(radius));
    const Vector bent = hessian * step;
    const double promised = -step.dot(slope.gradient + 0.5 * bent);
    if (!(promised > 1e-6)) break;
    const double value = objective.value(best.point + step);
    const double gained = best.value - value;
    const double length = step.cwiseAbs().maxCoeff();
    if (!(gained > 0.25 * promised)) radius = length / 3;
    if (gained > 0.7 * promised) radius = std::min(4.0, std::max(radius, 2 * length));
    if (!(gained > 0)) continue;
    best = {best.point + step, value};
    Slope next = objective.slope();
    // Far from the minimum the fresh guess is the better model; near it, the secants are.
    if (gained > 0.5) hessian = next.curvature;
    secant_update(hessian, step, next.gradient - slope.gradient);
    slope = std::move(next);
  }
  return best;
}

}  // namespace emubayes::detail

#ifndef EMUBAYES_SEPARATE_COMPILATION
#include "emubayes/gp/detail/bounded_search.ipp"
#endif

#pragma once

#include <algorithm>
#include <cmath>

#include "emubayes/core/types.hpp"
#include "emubayes/gp/kernel.hpp"

namespace emubayes::detail {

/// Draws the radius of a kernel's random frequencies, for unit length scales.
///
/// After conditioning, the variance left lies in rare high frequencies, which plain draws mostly
/// miss. So the tail probability of the radius is log-uniform on [1e-12, 1], through a piecewise
/// linear table, and each draw comes with the exact importance weight for that table.
class Spectrum {
 public:
  struct Radius {
    double value;
    double weight;  ///< Averages 1 over a uniform position.
  };

  Spectrum(KernelKind kind, Index dimension)
      : kind_(kind), dimension_(static_cast<double>(dimension)), edges_(Vector::Zero(cells + 1)) {
    // The tail's mass by the trapezium rule in t = log(radius), from the far end inwards.
    constexpr Index nodes = 8192;
    constexpr double step = 44.0 / nodes;
    const auto t = [](Index i) { return 14 - step * static_cast<double>(i); };
    const Vector log_mass =
        Vector::NullaryExpr(nodes, [&](Index i) { return log_shape(std::exp(t(i))) + t(i); });
    const double top = log_mass.maxCoeff();
    Vector tail = Vector::Constant(nodes, 1e-300);
    for (Index i = 1; i < nodes; ++i) {
      tail[i] = tail[i - 1] +
                0.5 * step * (std::exp(log_mass[i - 1] - top) + std::exp(log_mass[i] - top));
    }
    log_constant_ = -top - std::log(tail[nodes - 1]);
    for (Index edge = 1; edge <= cells; ++edge) {
      const double mass = tail[nodes - 1] * std::pow(1e-12, static_cast<double>(edge) / cells);
      const Index i = std::lower_bound(tail.begin(), tail.end(), mass) - tail.begin();
      edges_[edge] =
          std::exp(t(i) + step * std::log(tail[i] / mass) / std::log(tail[i] / tail[i - 1]));
    }
  }

  /// `position` is in (0, 1), and the radius grows with it.
  [[nodiscard]] Radius at(double position) const {
    const Index cell = std::min(static_cast<Index>(position * cells), cells - 1);
    const double span = edges_[cell + 1] - edges_[cell];
    const double value = edges_[cell] + span * (position * cells - static_cast<double>(cell));
    return {value, std::exp(log_shape(value) + log_constant_) * span * cells};
  }

 private:
  static constexpr Index cells = 4096;

  /// Frequencies are normal for the squared exponential, and Student t with 2 nu degrees of freedom
  /// for Matern nu.
  [[nodiscard]] double log_shape(double radius) const {
    const double shell = (dimension_ - 1) * std::log(radius);
    if (kind_ == KernelKind::squared_exponential) return shell - 0.5 * radius * radius;
    const double freedom = kind_ == KernelKind::matern52 ? 5 : 3;
    return shell - 0.5 * (freedom + dimension_) * std::log1p(radius * radius / freedom);
  }

  KernelKind kind_;
  double dimension_;
  Vector edges_;
  double log_constant_;
};

}  // namespace emubayes::detail

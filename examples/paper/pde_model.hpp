#pragma once

#include <array>
#include <cmath>
#include <numbers>

#include "emubayes/core/error.hpp"
#include "emubayes/core/types.hpp"

// After emubayes, which silences GCC 12's false warnings about AVX-512.
#include <Eigen/Eigenvalues>

namespace paper {

/// Solves (k p')' = -s with k(0) p'(0) = 1 and p(1) = 1, to second order. The permeability k, the
/// source s and the pressure p are on an even grid that includes both ends of [0, 1].
inline Eigen::VectorXd solve_pressure(const Eigen::VectorXd& permeability,
                                      const Eigen::VectorXd& source) {
  const Eigen::Index n = permeability.size();
  if (n < 2 || source.size() != n) {
    throw emubayes::InputError("permeability and source must share a grid of at least 2 points");
  }
  const double h = 1 / static_cast<double>(n - 1);
  // The flux k p' is known at the left end, and loses each cell's source in turn.
  Eigen::VectorXd pressure(n);
  double flux = 1 - 0.5 * h * source[0];
  pressure[0] = 0;
  for (Eigen::Index i = 1; i < n; ++i) {
    pressure[i] = pressure[i - 1] + 2 * h * flux / (permeability[i - 1] + permeability[i]);
    flux -= h * source[i];
  }
  return pressure.array() + (1 - pressure[n - 1]);
}

/// Flow through a porous rod. It maps the weights u ~ N(0, I) of six modes of the log-permeability
/// to the pressure at four points.
class PdeModel {
 public:
  static constexpr Eigen::Index points = 100;
  static constexpr Eigen::Index dimension = 6;
  static constexpr Eigen::Index outputs = 4;
  static constexpr std::array<Eigen::Index, outputs> observed_points{10, 30, 60, 75};
  static constexpr double noise_sd = 1e-3;
  /// The normal's 99.9th percentile. The emulated posteriors truncate each |u_i| to this.
  static constexpr double bound = 3.090232306167813;

  PdeModel() : source_(Eigen::VectorXd::Zero(points)), modes_(points, dimension) {
    constexpr double h = 1.0 / (points - 1);
    constexpr double width = 0.05;
    const double peak = 0.8 / (width * std::sqrt(2 * std::numbers::pi));
    Eigen::MatrixXd kernel(points, points);
    for (Eigen::Index i = 0; i < points; ++i) {
      const double x = h * static_cast<double>(i);
      for (const double centre : {0.2, 0.4, 0.6, 0.8}) {
        source_[i] += peak * std::exp(-0.5 * std::pow((x - centre) / width, 2));
      }
      for (Eigen::Index j = 0; j < points; ++j) {
        kernel(i, j) = h * 36 * std::exp(-std::abs(x - h * static_cast<double>(j)) / 0.5);
      }
    }
    const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> solver(kernel);
    for (Eigen::Index r = 0; r < dimension; ++r) {
      const Eigen::Index at = points - 1 - r;
      // An eigenvector's sign is the solver's choice, so each mode is made to start above 0.
      const double size =
          std::copysign(std::sqrt(solver.eigenvalues()[at]), solver.eigenvectors()(0, at));
      modes_.col(r) = size * solver.eigenvectors().col(at);
    }
  }

  /// One per column, largest first: a unit eigenvector times the root of its eigenvalue.
  [[nodiscard]] const Eigen::MatrixXd& modes() const { return modes_; }
  [[nodiscard]] const Eigen::VectorXd& source() const { return source_; }

  /// exp(1 + modes u) on the grid.
  [[nodiscard]] Eigen::VectorXd permeability(const Eigen::VectorXd& u) const {
    if (u.size() != dimension) throw emubayes::InputError("a point of the PDE must have 6 inputs");
    Eigen::VectorXd field = Eigen::VectorXd::Ones(points);
    for (Eigen::Index r = 0; r < dimension; ++r) field += u[r] * modes_.col(r);
    field = field.array().exp();
    return field;
  }

  /// The four observed pressures.
  [[nodiscard]] Eigen::VectorXd operator()(const Eigen::VectorXd& u) const {
    const Eigen::VectorXd pressure = solve_pressure(permeability(u), source_);
    Eigen::VectorXd observed(outputs);
    for (Eigen::Index j = 0; const Eigen::Index at : observed_points) observed[j++] = pressure[at];
    return observed;
  }

  /// The same for one u per row.
  [[nodiscard]] Eigen::MatrixXd run(const Eigen::MatrixXd& inputs) const {
    Eigen::MatrixXd pressures(inputs.rows(), outputs);
    for (Eigen::Index i = 0; i < inputs.rows(); ++i) {
      pressures.row(i) = (*this)(inputs.row(i).transpose()).transpose();
    }
    return pressures;
  }

 private:
  Eigen::VectorXd source_;
  Eigen::MatrixXd modes_;
};

}  // namespace paper

#pragma once

#include "emubayes/core/types.hpp"

namespace emubayes::detail {

/// The squared distance from each row of `points` to one row of `others`.
void squared_distances(const Matrix& points, const Matrix& others, Index row, Vector& out);

/// Entropic transport between uniform weights on the n rows of x and the m rows of y.
///
/// The plan is P_ij = u_i K_ij v_j / (n m), with K_ij = exp((f_i + g_j - |x_i - y_j|^2) / epsilon).
/// Iterations change only u and v, so they take no exponential of a matrix. Before those can
/// overflow they are absorbed into the log-domain potentials f and g (Schmitzer, 2019).
class Sinkhorn {
 public:
  Sinkhorn(Matrix x, Matrix y);

  /// Iterates from the present potentials until the marginals are within the tolerance, or the
  /// iterations are used up. Returns how many it took.
  Index solve(double epsilon, double tolerance, Index iterations);

  struct Costs {
    double transport;
    double regularised;
    double error;  ///< The L1 distance of the marginals from uniform.
  };

  Costs finish();

 private:
  /// With scalings within 1e+-40, entries of K raised to exp(-300) carry no mass, and no product
  /// is subnormal, which would be slow.

  static bool is_extreme(const Vector& scaling);

  /// The factor for a row or column that has `ratio` times its due mass. 1 / ratio is Sinkhorn's;
  /// this overshoots that, but never so far that the dual objective falls.
  static double relaxed(double ratio, double relaxation);

  /// Young's optimal over-relaxation, given the error's decay per iteration at the present value.
  static double retuned(double relaxation, double rate);

  /// Moves u into f, and rebuilds K with the g that gives every column its due mass.
  void absorb(double epsilon);

  /// Updates v and sums the new plan's rows, in one pass over K. Returns the marginals' L1 error.
  double update_columns(double relaxation);

  Matrix x_;
  Matrix y_;
  Matrix kernel_;
  Vector f_;
  Vector g_;
  Vector u_;
  Vector v_;
  Vector rows_;  ///< Each row's mass over its due.
  double epsilon_ = 0;
};

}  // namespace emubayes::detail

#ifndef EMUBAYES_SEPARATE_COMPILATION
#include "emubayes/diagnostics/detail/sinkhorn.ipp"
#endif

#pragma once

#include <memory>
#include <vector>

#include "emubayes/core/types.hpp"
#include "emubayes/detail/numerics/arrays.hpp"
#include "emubayes/detail/numerics/simd.hpp"
#include "emubayes/likelihood/detail/cells.hpp"
#include "emubayes/likelihood/detail/error_group.hpp"

namespace emubayes::detail {

/// The cells' covariance at some parameters, factored. Each thread needs its own copy.
class ErrorFactor {
 public:
  ErrorFactor(std::shared_ptr<const CellErrors> errors, const Vector& typical);

  [[nodiscard]] double cost() const;

  /// Infinite where the covariance cannot be factored.
  [[nodiscard]] double log_determinant() const { return log_determinant_; }

  /// False, at no cost, if the parameters are those of the last call.
  bool set(const Vector& parameters, Index length);

  /// Overwrites an entry per cell with W x, where W' W is the inverse of the covariance.
  void whiten(double* x) { apply(x, false); }

  /// Overwrites it with W' x.
  void whiten_transposed(double* x) { apply(x, true); }

  /// The squared length of W x for a register of x at once. Its cells are `stride` apart.
  simd::Pack squares(const double* x, Index stride);

 private:
  /// Column j of a Cholesky factorisation in place. Returns its pivot, whose inverse it stores.
  static double eliminate(double* a, Index size, Index j);

  [[gnu::always_inline]] static void subtract(double* to, double scale, const double* from,
                                              Index size) {
    if (size > 8) return add_scaled(to, -scale, from, size);
    for (Index i = 0; i < size; ++i) to[i] -= scale * from[i];
  }

  /// Solves with one block's factor, or with its transpose. The entries are `stride` apart.
  static void solve(const double* factor, Index size, double* x, Index stride, bool transpose);

  /// Takes each series in gathered_ into the group's basis, or back.
  void turn(const ErrorGroup& group, bool back);

  void apply(double* x, bool transpose);

  /// Takes a group's columns of x into its basis, in lanes_.
  void turn_lanes(const ErrorGroup& group, const double* x, Index stride);

  std::shared_ptr<const CellErrors> errors_;
  std::shared_ptr<const std::vector<ErrorGroup>> groups_;
  Vector factors_, turned_, gathered_, parameters_;
  Matrix lanes_;
  Index length_ = -1;
  double log_determinant_ = 0;
};

}  // namespace emubayes::detail

#ifndef EMUBAYES_SEPARATE_COMPILATION
#include "emubayes/likelihood/detail/error_factor.ipp"
#endif

#pragma once

#include "emubayes/core/concepts.hpp"
#include "emubayes/core/types.hpp"
#include "emubayes/detail/numerics/eigenpairs.hpp"
#include "emubayes/emulator/detail/affine_base.hpp"

namespace emubayes {

/// f(u) = G u + r + e, with one error e ~ N(0, Q) for all u. Q may be singular.
class AffineEmulator : public detail::Affine {
 public:
  AffineEmulator(const Matrix& matrix, const Vector& shift, const Matrix& error_covariance);

  [[nodiscard]] const Matrix& error_covariance() const { return error_covariance_; }

  /// Along the eigenvectors of Q, the outputs are independent.
  [[nodiscard]] const detail::Affine& latent() const { return latent_; }
  [[nodiscard]] const OutputMap& output_map() const { return map_; }

 private:
  AffineEmulator(const Matrix& matrix, const Vector& shift, Matrix error_covariance,
                 const detail::Eigenpairs& pairs);

  static detail::Eigenpairs checked(const Matrix& matrix, const Vector& shift,
                                    const Matrix& covariance);

  Matrix error_covariance_;
  detail::Affine latent_;
  OutputMap map_;
};

}  // namespace emubayes

#ifndef EMUBAYES_SEPARATE_COMPILATION
#include "emubayes/emulator/detail/affine.ipp"
#endif

#pragma once

#include <bit>
#include <cmath>
#include <numbers>

#include "emubayes/core/types.hpp"

namespace emubayes::detail {

/// A radix-2 Fourier transform in place. The spectrum is in bit-reversed order, which is all the
/// same to a pointwise product. Complex vectors are two columns: real and imaginary.
class Fourier {
 public:
  /// `size` is a power of two, at least 2.
  explicit Fourier(Index size) : roots_(size, 2) {
    // Row h + k holds exp(-i pi k / h), so that each stage reads consecutive rows.
    for (Index k = 0, half = size / 2; k < half; ++k) {
      const double angle = -std::numbers::pi * static_cast<double>(k) / static_cast<double>(half);
      roots_(half + k, 0) = std::cos(angle);
      roots_(half + k, 1) = std::sin(angle);
    }
    for (Index k = size / 2 - 1; k > 0; --k) roots_.row(k) = roots_.row(2 * k);
  }

  void forward(Matrix& x) const {
    for (Index half = x.rows() / 2; half > 0; half /= 2) {
      for (Index start = 0; start < x.rows(); start += 2 * half) {
        for (Index k = half, a = start, b = start + half; k < 2 * half; ++k, ++a, ++b) {
          const double re = x(a, 0) - x(b, 0);
          const double im = x(a, 1) - x(b, 1);
          x(a, 0) += x(b, 0);
          x(a, 1) += x(b, 1);
          x(b, 0) = re * roots_(k, 0) - im * roots_(k, 1);
          x(b, 1) = re * roots_(k, 1) + im * roots_(k, 0);
        }
      }
    }
  }

  /// Undoes `forward`, up to a factor of the size.
  void backward(Matrix& x) const {
    for (Index half = 1; half < x.rows(); half *= 2) {
      for (Index start = 0; start < x.rows(); start += 2 * half) {
        for (Index k = half, a = start, b = start + half; k < 2 * half; ++k, ++a, ++b) {
          const double re = x(b, 0) * roots_(k, 0) + x(b, 1) * roots_(k, 1);
          const double im = x(b, 1) * roots_(k, 0) - x(b, 0) * roots_(k, 1);
          x(b, 0) = x(a, 0) - re;
          x(b, 1) = x(a, 1) - im;
          x(a, 0) += re;
          x(a, 1) += im;
        }
      }
    }
  }

 private:
  Matrix roots_;
};

/// The autocovariance of chains in columns, with the divisor n and averaged over the chains.
/// Chains that mix need few lags, so those are direct sums; one transform gives all the others.
class Autocovariance {
 public:
  explicit Autocovariance(const Matrix& chains) : centred_(chains) {
    for (Index j = 0; j < chains.cols(); ++j) centred_.col(j).array() -= chains.col(j).mean();
  }

  double operator()(Index lag) {
    if (lag >= direct_lags && sums_.size() == 0) transform();
    const Index overlap = centred_.rows() - lag;
    const double sum =
        lag >= direct_lags
            ? sums_[lag]
            : centred_.topRows(overlap).cwiseProduct(centred_.bottomRows(overlap)).sum();
    return sum / static_cast<double>(centred_.size());
  }

 private:
  static constexpr Index direct_lags = 128;

  /// Takes two chains at a time: the real part of the autocovariance of a + ib is the sum of
  /// theirs.
  void transform() {
    const Index length = centred_.rows();
    const auto size = static_cast<Index>(std::bit_ceil(to_size(2 * length)));
    const Fourier fourier(size);
    Matrix power = Matrix::Zero(size, 2);
    Matrix pair(size, 2);
    for (Index j = 0; j < centred_.cols(); j += 2) {
      pair.setZero();
      pair.col(0).head(length) = centred_.col(j);
      if (j + 1 < centred_.cols()) pair.col(1).head(length) = centred_.col(j + 1);
      fourier.forward(pair);
      power.col(0) += pair.col(0).cwiseAbs2() + pair.col(1).cwiseAbs2();
    }
    fourier.backward(power);
    sums_ = power.col(0).head(length) / static_cast<double>(size);
  }

  Matrix centred_;
  Vector sums_;
};

}  // namespace emubayes::detail

#pragma once

#include <algorithm>

#include "emubayes/core/types.hpp"
#include "emubayes/detail/numerics/simd.hpp"
#include "emubayes/gp/detail/kernel_rows.hpp"

namespace emubayes::detail {

/// A lower triangular matrix, stored in the order that a product reads it: a panel of rows at a
/// time, column by column. One pass over memory then serves a whole block of vectors.
class PackedTriangle {
 public:
  PackedTriangle() = default;

  explicit PackedTriangle(const Matrix& lower);

  /// The length of a product: the size, padded.
  [[nodiscard]] Index rows() const { return padded(size_); }

  /// products[q] + shift = this times the vector at vectors + q stride.
  void multiply(const double* vectors, Index stride, Index count, double* const* products,
                Index shift = 0) const;

  /// The transpose of this times a padded vector.
  [[nodiscard]] Vector multiply_transposed(const Vector& vector) const;

 private:
  /// How many doubles ahead of its use a large matrix is fetched from memory.
  static constexpr Index lookahead = 512;

  static Index offset(Index row) { return row * (row + panel) / 2; }
  static Index at(Index i, Index j) { return offset(i - i % panel) + j * panel + i % panel; }

  template <int Block>
  void multiply_panel(Index row, const double* vectors, Index stride, double* const* products,
                      Index shift) const {
    simd::Pack upper[to_size(Block)] = {};
    simd::Pack lower[to_size(Block)] = {};
    const double* entry = data_.data() + offset(row);
    const Index both = std::min(size_, row + simd::width);
    Index j = 0;
    for (; j < both; ++j, entry += panel) {
      __builtin_prefetch(entry + lookahead);
      if constexpr (panel > 8) __builtin_prefetch(entry + lookahead + 8);
      const simd::Pack top = simd::load(entry);
      const simd::Pack bottom = simd::load(entry + simd::width);
#pragma GCC unroll 8
      for (int q = 0; q < Block; ++q) {
        const simd::Pack x = simd::splat(vectors[q * stride + j]);
        upper[q] = simd::fma(top, x, upper[q]);
        lower[q] = simd::fma(bottom, x, lower[q]);
      }
    }
    for (const Index end = std::min(size_, row + panel); j < end; ++j, entry += panel) {
      const simd::Pack bottom = simd::load(entry + simd::width);
#pragma GCC unroll 8
      for (int q = 0; q < Block; ++q) {
        lower[q] = simd::fma(bottom, simd::splat(vectors[q * stride + j]), lower[q]);
      }
    }
#pragma GCC unroll 8
    for (int q = 0; q < Block; ++q) {
      double* const to = products[q] + shift + row;
      simd::store(to, upper[q]);
      simd::store(to + simd::width, lower[q]);
    }
  }

  Index size_ = 0;
  Vector data_;
};

}  // namespace emubayes::detail

#ifndef EMUBAYES_SEPARATE_COMPILATION
#include "emubayes/gp/detail/packed_triangle.ipp"
#endif

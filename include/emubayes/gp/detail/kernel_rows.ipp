#pragma once

#include "emubayes/core/types.hpp"
#include "emubayes/detail/numerics/arrays.hpp"
#include "emubayes/detail/numerics/simd.hpp"
#include "emubayes/gp/detail/kernel_kinds.hpp"
#include "emubayes/gp/detail/kernel_rows.hpp"
#include "emubayes/gp/kernel.hpp"

namespace emubayes::detail {

EMUBAYES_INLINE PackedPoints::PackedPoints(const Matrix& columns)
    : dimension_(columns.rows()),
      size_(simd::whole_registers(columns.cols())),
      data_(filled(size_ * dimension_, 0)) {
  for (Index i = 0; i < columns.cols(); ++i) {
    const Index lane = i % simd::width;
    for (Index k = 0; k < dimension_; ++k) {
      data_[(i - lane) * dimension_ + k * simd::width + lane] = columns(k, i);
    }
  }
}

EMUBAYES_INLINE void PackedPoints::kernel_rows(KernelKind kind, const Queries& queries,
                                               const double* weights, double* sums, double* rows,
                                               Index stride) const {
  with_kernel(kind, [&]<Kernel K>(K) {
    in_blocks<query_block>(queries.count, [&](auto block, Index q) {
      kernel_block<K, block()>(queries.data + q, queries.stride, weights, sums + q,
                               rows == nullptr ? rows : rows + q * stride, stride);
    });
  });
}

EMUBAYES_INLINE void PackedPoints::cosine_sums(const Queries& queries, const double* phases,
                                               const double* weights, double* sums) const {
  in_blocks<query_block>(queries.count, [&](auto block, Index q) {
    cosine_block<block()>(queries.data + q, queries.stride, phases, weights, sums + q);
  });
}

}  // namespace emubayes::detail

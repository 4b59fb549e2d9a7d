#pragma once

#include <vector>

#include "emubayes/core/types.hpp"

namespace emubayes::detail {

/// An observation, with the sd of all its errors.
struct Reach {
  Index output;
  double value, sd;
};

/// For each output, its first observation that is far from every run.
Warnings reach_warnings(const std::vector<Reach>& observations, const Matrix& run_outputs,
                        const Names& names);

}  // namespace emubayes::detail

#ifndef EMUBAYES_SEPARATE_COMPILATION
#include "emubayes/likelihood/detail/reach.ipp"
#endif

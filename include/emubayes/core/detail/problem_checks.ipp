#pragma once

#include <algorithm>
#include <cmath>

#include "emubayes/core/detail/problem_checks.hpp"
#include "emubayes/core/types.hpp"
#include "emubayes/core/warning.hpp"
#include "emubayes/detail/numerics/arrays.hpp"
#include "emubayes/detail/text.hpp"

namespace emubayes::detail {

EMUBAYES_INLINE Warnings extrapolation_warnings(const Matrix& prior_draws, const Matrix& runs,
                                                const Names& names) {
  Warnings warnings;
  const double allowed = std::clamp(5.0 / static_cast<double>(runs.rows() + 1), 0.05, 0.45);
  for (Index j = 0; j < runs.cols(); ++j) {
    const double low = least(column(runs, j));
    const double high = greatest(column(runs, j));
    const Index beyond = count_over(prior_draws.cols(), [&](Index i) {
      return prior_draws(j, i) < low || prior_draws(j, i) > high;
    });
    const double outside = static_cast<double>(beyond) / static_cast<double>(prior_draws.cols());
    if (outside <= allowed) continue;
    warnings.push_back(
        warning("extrapolation", input_name(names, j),
                {"The emulator extrapolates in ", label("input", names.inputs, j), ": ",
                 std::round(100 * outside), "% of its prior lies outside the runs, which span ",
                 low, " to ", high, ". Add runs there, or narrow the prior."}));
  }
  return warnings;
}

}  // namespace emubayes::detail

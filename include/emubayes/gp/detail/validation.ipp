#pragma once

#include <algorithm>
#include <cmath>

#include "emubayes/core/detail/access.hpp"
#include "emubayes/core/types.hpp"
#include "emubayes/core/warning.hpp"
#include "emubayes/detail/numerics/special.hpp"
#include "emubayes/detail/require.hpp"
#include "emubayes/detail/text.hpp"
#include "emubayes/gp/gaussian_process.hpp"
#include "emubayes/gp/validation.hpp"

namespace emubayes {

EMUBAYES_INLINE Validation leave_one_out(const GaussianProcess& gp) {
  const Matrix& outputs = gp.run_outputs();
  const Index count = outputs.cols();
  const auto runs = static_cast<double>(outputs.rows());
  Validation result{detail::Access::predict_left_out(gp), Vector(count), Vector(count),
                    Vector(count)};
  for (Index j = 0; j < count; ++j) {
    const Vector squares = (result.predictions.mean.col(j) - outputs.col(j)).cwiseAbs2();
    const double rounding = detail::square(
        std::max(1e-13 * outputs.col(j).cwiseAbs().maxCoeff(), 1 / detail::largest_value));
    const double spread = (runs - 1) * detail::sample_variance(outputs.col(j));
    result.rmse[j] = std::sqrt(squares.mean());
    result.q2[j] = squares.mean() <= rounding ? 1 : 1 - squares.sum() / spread;
    const auto limits = detail::square(1.959964) * result.predictions.noisy_variance.col(j).array();
    result.coverage95[j] =
        static_cast<double>((squares.array() <= limits + rounding).count()) / runs;
  }
  Index worst = 0;
  if (result.q2.minCoeff(&worst) < 0.5) {
    result.warnings.push_back(detail::warning(
        "poor-emulator", detail::output_name(gp.names(), worst),
        {"The emulator predicts ", (result.q2.array() < 0.5).count(), " of ", count,
         " outputs poorly; the worst is ", detail::label("output", gp.names().outputs, worst),
         ", with a leave-one-out Q2 of ", detail::rounded(result.q2[worst]),
         ". Add runs, or transform the output."}));
  }
  if (result.coverage95.minCoeff(&worst) < 0.88 - 3 * std::sqrt(0.95 * 0.05 / runs)) {
    result.warnings.push_back(detail::warning(
        "overconfident-emulator", detail::output_name(gp.names(), worst),
        {"The emulator is overconfident about ", detail::label("output", gp.names().outputs, worst),
         ": its 95% intervals hold ", std::round(100 * result.coverage95[worst]),
         "% of the runs left out. Try a rougher kernel, or transform the output."}));
  }
  return result;
}

}  // namespace emubayes

#pragma once

#include <algorithm>

#include "emubayes/core/draws.hpp"
#include "emubayes/core/types.hpp"
#include "emubayes/detail/numerics/special.hpp"
#include "emubayes/detail/require.hpp"
#include "emubayes/gp/gaussian_process.hpp"
#include "emubayes/gp/predictive.hpp"

namespace emubayes {

EMUBAYES_INLINE PredictiveIntervals posterior_predictive(const GaussianProcess& gp,
                                                         const Draws& draws, const Vector& noise_sd,
                                                         const PredictiveOptions& options) {
  const double level = options.level;
  detail::require_at_least("the number of draws", draws.size(), 1);
  detail::require_size("noise_sd", noise_sd.size(), gp.output_dimension());
  for (const double sd : noise_sd)
    detail::require_between("an entry of noise_sd", sd, 0, detail::largest_value);
  detail::require(level > 0 && level < 1, "level is ", level, "; it must be above 0 and below 1");
  Matrix points(std::min<Index>(draws.size(), 1000), draws.dimension());
  for (Index i = 0; i < points.rows(); ++i)
    points.row(i) = draws.matrix().row(i * draws.size() / points.rows());
  const Predictions predicted = gp.predict_rows(points);

  PredictiveIntervals result{noise_sd, noise_sd, noise_sd};
  for (Index j = 0; j < noise_sd.size(); ++j) {
    const Vector mean = predicted.mean.col(j);
    const Vector sd =
        (predicted.noisy_variance.col(j).array() + detail::square(noise_sd[j])).sqrt().max(1e-300);
    // The quantile of a mixture of normals, by bisection.
    const auto quantile = [&](double p) {
      double low = (mean - 9 * sd).minCoeff();
      double high = (mean + 9 * sd).maxCoeff();
      for (int halving = 0; halving < 40; ++halving) {
        const double x = 0.5 * (low + high);
        const double below =
            ((x - mean.array()) / sd.array()).unaryExpr(&detail::normal_cdf).mean();
        (below < p ? low : high) = x;
      }
      return high;
    };
    result.lower[j] = quantile(0.5 * (1 - level));
    result.median[j] = quantile(0.5);
    result.upper[j] = quantile(0.5 * (1 + level));
  }
  return result;
}

}  // namespace emubayes

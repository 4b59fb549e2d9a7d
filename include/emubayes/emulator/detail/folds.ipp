#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "emubayes/core/detail/streams.hpp"
#include "emubayes/core/progress.hpp"
#include "emubayes/core/random.hpp"
#include "emubayes/core/types.hpp"
#include "emubayes/detail/numerics/arrays.hpp"
#include "emubayes/detail/numerics/special.hpp"
#include "emubayes/emulator/detail/basis.hpp"
#include "emubayes/emulator/detail/folds.hpp"
#include "emubayes/gp/detail/definition.hpp"
#include "emubayes/gp/fit.hpp"
#include "emubayes/gp/fit_options.hpp"
#include "emubayes/gp/gaussian_process.hpp"

namespace emubayes::detail {

/// Means over the held-out runs.
struct FoldErrors {
  Vector squared;       ///< Per component.
  Vector standardised;  ///< Per component: the squared error over its predicted variance.
};

struct Fold {
  std::vector<Index> kept, held;
};

inline std::vector<Fold> five_folds(Index runs, std::uint64_t seed) {
  Rng rng = stream(seed, Purpose::holdout);
  const std::vector<Index> order = permutation(runs, rng);
  std::vector<Fold> folds(5);
  for (std::size_t k = 0; k < folds.size(); ++k) {
    for (std::size_t i = 0; i < order.size(); ++i) {
      (i % folds.size() == k ? folds[k].held : folds[k].kept).push_back(order[i]);
    }
  }
  return folds;
}

inline FoldErrors fold_errors(const Matrix& inputs, const Matrix& scores, FitOptions options) {
  options.starts = std::min<Index>(options.starts, 2);
  options.names.outputs.clear();
  if (options.progress) {
    options.progress = [report = options.progress](Progress progress) {
      progress.stage = "cross-validating";
      return report(progress);
    };
  }
  FoldErrors sums{Vector::Zero(scores.cols()), Vector::Zero(scores.cols())};
  Index tested = 0;
  for (const auto& [kept, held] : five_folds(inputs.rows(), options.seed)) {
    const Matrix training = select_rows(inputs, kept);
    bool usable = options.trend == Trend::constant || training.rows() >= training.cols() + 2;
    for (Index k = 0; k < training.cols(); ++k) usable = usable && varies(training.col(k));
    if (!usable) continue;
    const Predictions predicted = fit_gp(training, select_rows(scores, kept), options)
                                      .predict_rows(select_rows(inputs, held));
    const Matrix squares = (predicted.mean - select_rows(scores, held)).cwiseAbs2();
    sums.squared += squares.colwise().sum();
    sums.standardised +=
        squares.cwiseQuotient(predicted.noisy_variance.cwiseMax(1e-300)).colwise().sum();
    tested += std::ssize(held);
  }
  const auto count = static_cast<double>(std::max<Index>(tested, 1));
  return {sums.squared / count, sums.standardised / count};
}

/// Per output, the mean square of what that many components, found without a run, miss of it.
inline Vector missed_variance(const Matrix& outputs, Index components, std::uint64_t seed) {
  Vector sum = Vector::Zero(outputs.cols());
  for (const auto& [kept, held] : five_folds(outputs.rows(), seed)) {
    const Basis basis = principal_basis(select_rows(outputs, kept), components, 1);
    sum += basis.dropped(select_rows(outputs, held)).rowwise().squaredNorm();
  }
  return sum / static_cast<double>(outputs.rows());
}

EMUBAYES_INLINE Vector cross_validate(Basis& basis, const Matrix& inputs, const Matrix& outputs,
                                      const FitOptions& options, bool may_drop) {
  const Matrix scores = basis.scores(outputs);
  const FoldErrors errors = fold_errors(inputs, scores, options);
  std::vector<Index> kept{0};
  for (Index j = 1; j < scores.cols(); ++j) {
    if (!may_drop || errors.squared[j] < 0.9 * sample_variance(scores.col(j))) kept.push_back(j);
  }
  basis.weights = select_rows(basis.weights.transpose(), kept).transpose();
  basis.projection = select_rows(basis.projection, kept);
  const Vector seen =
      basis.dropped(outputs).rowwise().squaredNorm() / static_cast<double>(outputs.rows() - 1);
  basis.extra_variance =
      (missed_variance(outputs, std::ssize(kept), options.seed) - seen).cwiseMax(0.0);
  // One wild run among few must not make the emulator useless.
  return select_rows(errors.standardised, kept).cwiseMax(1.0).cwiseMin(16.0);
}

}  // namespace emubayes::detail

#pragma once

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>
#include <vector>

#include "emubayes/core/detail/access.hpp"
#include "emubayes/core/error.hpp"
#include "emubayes/core/detail/latent.hpp"
#include "emubayes/detail/numerics/linear_algebra.hpp"
#include "emubayes/detail/execution/memory.hpp"
#include "emubayes/detail/numerics/normal.hpp"
#include "emubayes/core/types.hpp"
#include "emubayes/likelihood/detail/projected_gaussian.hpp"

namespace emubayes {

/// observed = f(u) + Gaussian noise. In a Problem, the emulator's own noise (its nuggets and its
/// dropped components) is added to the noise covariance.
class GaussianLikelihood {
 public:
  static GaussianLikelihood with_covariance(Vector observed, Matrix noise_covariance) {
    detail::require_at_least("the size of observed", observed.size(), 1);
    detail::require_finite("observed", observed);
    return {std::move(observed), std::move(noise_covariance)};
  }

  static GaussianLikelihood with_sd(Vector observed, const Vector& sd) {
    detail::require_size("sd", sd.size(), observed.size());
    detail::require_positive("sd", sd);
    detail::require_memory(5 * detail::square(static_cast<double>(sd.size())),
                           "the noise covariance");
    return with_covariance(std::move(observed), sd.cwiseAbs2().asDiagonal());
  }

  static GaussianLikelihood with_sd(const Vector& observed, double sd) {
    return with_sd(observed, Vector::Constant(observed.size(), sd));
  }

  /// A copy in which observation i measures output outputs[i], counted from 0. An output may be
  /// measured several times, or not at all.
  [[nodiscard]] GaussianLikelihood observing(std::vector<Index> outputs) const {
    detail::require_size("outputs", std::ssize(outputs), observed().size());
    detail::require_at_least("the least of outputs", std::ranges::min(outputs), 0);
    GaussianLikelihood copy = *this;
    copy.outputs_ = std::move(outputs);
    copy.selects_ = true;
    return copy;
  }

  [[nodiscard]] const Vector& observed() const { return noise_.mean(); }
  [[nodiscard]] const Matrix& noise_covariance() const { return covariance_; }

  /// The output that each observation measures.
  [[nodiscard]] const std::vector<Index>& observed_outputs() const { return outputs_; }

  /// -log det(2 pi covariance) / 2, which no output can exceed: the bound for clipping.
  [[nodiscard]] double max_log_likelihood() const { return noise_.log_density(observed()); }

  [[nodiscard]] double log_likelihood(const Vector& /*u*/, const Vector& f) const {
    require_outputs(f.size());
    return noise_.log_density(select(f));
  }

  [[nodiscard]] double log_expected(const Vector& u, const Vector& mean,
                                    const Vector& variance) const {
    detail::require_size("variance", variance.size(), mean.size());
    detail::require_variances("variance", variance);
    return projected(detail::identity_map(mean.size())).log_expected(u, mean, variance);
  }

  /// A copy whose observations are the outputs `f` plus a draw of the noise.
  [[nodiscard]] GaussianLikelihood simulated(const Vector& f, Rng& rng) const {
    require_outputs(f.size());
    Vector values = select(f);
    detail::add_normal(noise_.factor(), 1, values, rng);
    const GaussianLikelihood copy = with_covariance(values, covariance_);
    return selects_ ? copy.observing(outputs_) : copy;
  }

 private:
  friend struct detail::Access;

  void require_outputs(Index outputs) const {
    detail::require(selects_ || outputs == observed().size(), "there are ", observed().size(),
                    " observations but ", outputs, " outputs; use observing() to match them");
    detail::require(std::ranges::max(outputs_) < outputs, "an observation measures output ",
                    std::ranges::max(outputs_), ", counted from 0, but there are only ", outputs);
  }

  [[nodiscard]] detail::ProjectedGaussian projected(const OutputMap& map) const {
    require_outputs(map.offset.size());
    return {observed() - select(map.offset), select(map.weights),
            covariance_ + select(select(map.noise_covariance).transpose())};
  }

  [[nodiscard]] Warnings reach_warnings(const Matrix& run_outputs, const Names& names) const {
    require_outputs(run_outputs.cols());
    detail::require_at_least("the number of runs", run_outputs.rows(), 1);
    Warnings warnings;
    for (Index i = 0; i < observed().size(); ++i) {
      const Index output = outputs_[detail::to_size(i)];
      const double low = run_outputs.col(output).minCoeff();
      const double high = run_outputs.col(output).maxCoeff();
      const double slack = 3 * std::sqrt(covariance_(i, i)) + 0.1 * (high - low);
      if (observed()[i] >= low - slack && observed()[i] <= high + slack) continue;
      warnings.push_back(
          detail::text("The observation of ", detail::label("output", names.outputs, output), ", ",
                       observed()[i], ", is far from every run: they span ", low, " to ", high,
                       ". Check its units and its sd, or add runs that reach it."));
    }
    return warnings;
  }

  GaussianLikelihood(Vector observed, Matrix covariance)
      : noise_(std::move(observed), covariance, "the noise covariance"),
        covariance_(std::move(covariance)),
        outputs_(detail::to_size(covariance_.rows())) {
    std::iota(outputs_.begin(), outputs_.end(), Index{0});
  }

  [[nodiscard]] Matrix select(const Matrix& by_output) const {
    return detail::select_rows(by_output, outputs_);
  }

  detail::FactoredNormal noise_;
  Matrix covariance_;
  std::vector<Index> outputs_;
  bool selects_ = false;
};

}  // namespace emubayes

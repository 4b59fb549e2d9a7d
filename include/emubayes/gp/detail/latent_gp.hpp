#pragma once

#include <algorithm>
#include <cmath>
#include <utility>

#include "emubayes/core/error.hpp"
#include "emubayes/detail/numerics/linear_algebra.hpp"
#include "emubayes/detail/numerics/special.hpp"
#include "emubayes/core/types.hpp"
#include "emubayes/gp/hyperparameters.hpp"
#include "emubayes/gp/kernel.hpp"
#include "emubayes/gp/detail/kernel_rows.hpp"
#include "emubayes/gp/detail/packed_triangle.hpp"

namespace emubayes::detail {

/// The least and the most that is added to the diagonal of a correlation matrix to factor it.
inline constexpr double least_jitter = 1e-10;
inline constexpr double most_jitter = 1e-6;

/// The factored correlation matrix of a set of points, plus noise on its diagonal.
struct Factorisation {
  Matrix factor;   ///< L, in the lower triangle.
  Matrix inverse;  ///< L^-1.
  double jitter = 0;
};

/// Adds jitter until each point keeps, given the others, a variance that rounding cannot swamp.
inline Factorisation factorise(KernelKind kind, const Matrix& points, const Vector& noise,
                               double jitter) {
  const Index count = points.cols();
  const PackedPoints packed(points);
  Vector column(padded(count));
  Vector decays(padded(count));
  Factorisation result{Matrix::Zero(count, count), Matrix(), jitter};
  for (; result.jitter < 2 * most_jitter;
       result.jitter = std::max(least_jitter, 10 * result.jitter)) {
    for (Index j = 0; j < count; ++j) {
      packed.column(kind, points.col(j).data(), j, column.data(), decays.data());
      result.factor.col(j).tail(count - j) = column.segment(j, count - j);
      result.factor(j, j) = 1 + noise[j] + result.jitter;
    }
    if (!cholesky_in_place(result.factor)) continue;
    result.inverse = invert_lower(result.factor);
    if (result.inverse.colwise().squaredNorm().maxCoeff() < 10 / least_jitter) return result;
  }
  refuse("the kernel matrix cannot be factored, even with a jitter of ", most_jitter,
         " times the variance; use a larger nugget or shorter length scales");
}

/// The points that a GP is conditioned on, in the form that the hot loops read.
struct Support {
  PackedPoints points;
  PackedTriangle inverse_factor;
  Vector weights;  ///< mean(u) = prior mean + correlations(u) . weights. Padded.
};

/// One GP with one output, conditioned on its runs.
class LatentGp {
 public:
  /// `inputs` has one run per row. `jitter` is the least to use, relative to the variance.
  LatentGp(KernelKind kind, const Matrix& inputs, Vector outputs, Hyperparameters given,
           double jitter)
      : kind_(kind), given_(std::move(given)), outputs_(std::move(outputs)) {
    require_hyperparameters(given_, inputs.cols());
    const Index count = inputs.rows();
    centre_ = 0.5 * (inputs.colwise().minCoeff() + inputs.colwise().maxCoeff());
    scales_ = kernel_scale(kind) * given_.length_scales.cwiseInverse();
    level_ = given_.mean + (given_.slopes.size() > 0 ? given_.slopes.dot(centre_) : 0);
    sd_ = std::sqrt(given_.variance);
    Vector prior_means;
    scaled_runs_ = stored_columns(inputs, prior_means);
    const Vector residual = outputs_ - prior_means;
    require_finite("the inputs divided by length_scales", scaled_runs_.transpose());

    // Without variance the runs say nothing: the limit of a huge noise ratio.
    const double ratio = sd_ > 0 ? std::min(given_.nugget / given_.variance, 1e100) : 1e100;
    const auto parts = factorise(kind, scaled_runs_, Vector::Constant(count, ratio), jitter);
    jitter_ = parts.jitter;
    noise_ratio_ = ratio + jitter_;
    const Vector whitened = solve_lower(parts.factor, residual);
    support_ = {PackedPoints(scaled_runs_), PackedTriangle(parts.inverse),
                Vector::Zero(padded(count))};
    if (sd_ > 0) support_.weights.head(count) = solve_lower_transposed(parts.factor, whitened);

    const Vector precision = parts.inverse.colwise().squaredNorm();
    if (sd_ > 0) {
      held_out_ = {outputs_ - support_.weights.head(count).cwiseQuotient(precision),
                   given_.variance * precision.cwiseInverse()};
      log_evidence_ = -0.5 * (static_cast<double>(count) * (log_two_pi + 2 * std::log(sd_)) +
                              log_determinant(parts.factor) + (whitened / sd_).squaredNorm());
    } else {
      held_out_ = {outputs_ - residual, Vector::Constant(count, given_.nugget)};
    }
  }

  [[nodiscard]] KernelKind kind() const { return kind_; }
  [[nodiscard]] const Hyperparameters& hyperparameters() const { return given_; }
  [[nodiscard]] Index dimension() const { return scaled_runs_.rows(); }
  [[nodiscard]] Index runs() const { return scaled_runs_.cols(); }
  [[nodiscard]] double sd() const { return sd_; }
  [[nodiscard]] const Vector& outputs() const { return outputs_; }
  [[nodiscard]] const Matrix& scaled_runs() const { return scaled_runs_; }
  [[nodiscard]] const Support& support() const { return support_; }
  [[nodiscard]] double log_evidence() const { return log_evidence_; }

  /// Each run predicted from the others, with its noise.
  [[nodiscard]] const Moments& held_out() const { return held_out_; }

  // Both relative to the variance. The noise ratio includes the jitter.
  [[nodiscard]] double jitter() const { return jitter_; }
  [[nodiscard]] double noise_ratio() const { return noise_ratio_; }

  /// For the first `count` rows of `points`, writes stored coordinates and the prior mean. All are
  /// simd::lanes.
  [[gnu::always_inline]] void prepare(const Matrix& points, Index count, Matrix& scaled,
                                      double* means) const {
    for (Index i = 0; i < count; i += simd::width) {
      simd::Pack mean = simd::splat(level_);
      for (Index k = 0; k < centre_.size(); ++k) {
        const simd::Pack centred = simd::load(&points.coeffRef(i, k)) - centre_[k];
        simd::store(&scaled(i, k), centred * scales_[k]);
        if (given_.slopes.size() > 0)
          mean = simd::fma(centred, simd::splat(given_.slopes[k]), mean);
      }
      simd::store(means + i, mean);
    }
  }

  /// The prior correlations across a register of steps, where step(k) is their coordinate k.
  template <class Step>
  [[nodiscard]] simd::Pack prior_correlation(const Step& step) const {
    simd::Pack squared{};
    for (Index k = 0; k < scales_.size(); ++k) {
      const simd::Pack scaled = step(k) * scales_[k];
      squared = simd::fma(scaled, scaled, squared);
    }
    return correlation(kind_, squared);
  }

  /// The runs followed by anchors (in columns), which change no mean. The anchors' small noise
  /// keeps the factor stable, and leaves the split of f into anchors and remainder exact.
  [[nodiscard]] Support with_anchors(const Matrix& anchors) const {
    const Index count = runs() + anchors.cols();
    Matrix points(dimension(), count);
    points.leftCols(runs()) = scaled_runs_;
    Vector prior_means;
    points.rightCols(anchors.cols()) = stored_columns(anchors.transpose(), prior_means);
    Vector noise = Vector::Constant(count, least_jitter);
    noise.head(runs()).setConstant(noise_ratio_);
    Support extended{PackedPoints(points),
                     PackedTriangle(factorise(kind_, points, noise, 0).inverse),
                     Vector::Zero(padded(count))};
    extended.weights.head(runs()) = support_.weights.head(runs());
    return extended;
  }

 private:
  Matrix stored_columns(const Matrix& rows, Vector& prior_means) const {
    const Matrix points = simd::lanes(rows);
    Matrix scaled = points;
    prior_means.resize(points.rows());
    prepare(points, rows.rows(), scaled, prior_means.data());
    prior_means.conservativeResize(rows.rows());
    return scaled.topRows(rows.rows()).transpose();
  }

  KernelKind kind_;
  Hyperparameters given_;
  Vector outputs_, centre_, scales_;
  Matrix scaled_runs_;
  double level_, sd_, jitter_, noise_ratio_;
  double log_evidence_ = not_a_number;
  Support support_;
  Moments held_out_;
};

}  // namespace emubayes::detail

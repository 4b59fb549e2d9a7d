#pragma once

#include <cmath>
#include <memory>
#include <utility>
#include <vector>

#include "emubayes/core/detail/latent.hpp"
#include "emubayes/core/detail/scaled_moments.hpp"
#include "emubayes/core/detail/sites.hpp"
#include "emubayes/core/detail/streams.hpp"
#include "emubayes/core/random.hpp"
#include "emubayes/core/types.hpp"
#include "emubayes/detail/execution/monitor.hpp"
#include "emubayes/detail/execution/parallel.hpp"
#include "emubayes/detail/numerics/arrays.hpp"
#include "emubayes/detail/numerics/linear_algebra.hpp"
#include "emubayes/detail/numerics/special.hpp"
#include "emubayes/detail/require.hpp"
#include "emubayes/gp/detail/conditioning.hpp"
#include "emubayes/gp/detail/definition.hpp"
#include "emubayes/gp/detail/latent_emulator.hpp"
#include "emubayes/gp/detail/latent_gp.hpp"
#include "emubayes/gp/detail/trajectory.hpp"
#include "emubayes/gp/gaussian_process.hpp"
#include "emubayes/gp/hyperparameters.hpp"
#include "emubayes/gp/predictions.hpp"
#include "emubayes/gp/recipe.hpp"

namespace emubayes::detail {

inline LatentGps latent_gps(const Recipe& recipe, Index threads) {
  LatentList central = condition_latents(recipe, recipe.hyperparameters, threads);
  std::vector<LatentList> variants(recipe.variants.size());
  Monitor monitor;
  parallel_for(std::ssize(variants), threads, monitor, [&](Index i) {
    variants[to_size(i)] = condition_latents(recipe, recipe.variants[to_size(i)], 1);
  });
  return {std::move(central), recipe.features, std::move(variants)};
}

}  // namespace emubayes::detail

namespace emubayes {

EMUBAYES_INLINE GpTrajectory::GpTrajectory(detail::LatentTrajectory latent,
                                           std::shared_ptr<const OutputMap> map)
    : latent_(std::move(latent)), map_(std::move(map)) {}

EMUBAYES_INLINE Matrix GpTrajectory::evaluate_rows(const Matrix& inputs) const {
  detail::require_size("a row of inputs", inputs.cols(), latent_.dimension());
  detail::require_finite("inputs", inputs);
  Matrix values(latent_.outputs(), inputs.rows());
  latent_.evaluate_columns(detail::transposed(inputs), values);
  const Matrix scaled = detail::mapped_to_rows(*map_, values);
  return detail::tabulate(scaled.rows(), scaled.cols(), [&](Index i, Index j) {
    return detail::scale_of(map_->scales, j).backward(scaled(i, j));
  });
}

EMUBAYES_INLINE GaussianProcess::GaussianProcess(detail::Recipe recipe, Index threads)
    : latent_(detail::latent_gps(recipe, threads)),
      map_(std::make_shared<const OutputMap>(detail::output_map_for(recipe, !recipe.of_mean))),
      warnings_(recipe.fit_warnings) {
  detail::append(warnings_, detail::jitter_warnings(recipe, *latent_.list()));
  recipe.jitters.clear();
  for (const auto& gp : *latent_.list()) recipe.jitters.push_back(gp.jitter());
  recipe_ = std::make_shared<const detail::Recipe>(std::move(recipe));
}

EMUBAYES_INLINE const std::vector<Hyperparameters>& GaussianProcess::hyperparameters() const {
  return recipe_->hyperparameters;
}

EMUBAYES_INLINE Vector GaussianProcess::jitter() const {
  return each([](const detail::LatentGp& gp) { return gp.jitter() * gp.sd() * gp.sd(); });
}

EMUBAYES_INLINE Vector GaussianProcess::log_marginal_likelihood() const {
  return each([](const detail::LatentGp& gp) { return gp.log_evidence(); });
}

EMUBAYES_INLINE Vector GaussianProcess::predict(const Vector& u) const {
  return map_->scales.empty() ? detail::mapped(*map_, latent_.predict(u)) : moments(u).mean;
}

EMUBAYES_INLINE Moments GaussianProcess::moments(const Vector& u) const {
  Moments result = scaled_moments(u);
  for (Index j = 0; j < std::ssize(map_->scales); ++j) {
    const detail::ScaledNormal z{result.mean[j], result.variance[j]};
    result.mean[j] = detail::unscaled_mean(map_->scales[detail::to_size(j)], z);
    result.variance[j] =
        detail::unscaled_covariance(map_->scales[detail::to_size(j)], z, z, z.variance);
  }
  return result;
}

EMUBAYES_INLINE Moments GaussianProcess::scaled_moments(const Vector& u) const {
  const Moments latent = latent_.moments(u);
  return {detail::mapped(*map_, latent.mean), detail::times(squared_weights(), latent.variance)};
}

EMUBAYES_INLINE Vector GaussianProcess::covariance(const Vector& u, const Vector& v) const {
  Vector scaled = detail::times(squared_weights(), latent_.covariance(u, v));
  if (map_->scales.empty()) return scaled;
  const Moments a = scaled_moments(u);
  const Moments b = scaled_moments(v);
  return detail::tabulate(scaled.size(), [&](Index j) {
    return detail::unscaled_covariance(map_->scales[detail::to_size(j)], {a.mean[j], a.variance[j]},
                                       {b.mean[j], b.variance[j]}, scaled[j]);
  });
}

EMUBAYES_INLINE Predictions GaussianProcess::predict_rows(const Matrix& inputs) const {
  detail::require_size("a row of inputs", inputs.cols(), input_dimension());
  detail::require_finite("inputs", inputs);
  Matrix mean(latent_dimension(), inputs.rows());
  Matrix variance(latent_dimension(), inputs.rows());
  detail::SiteStream stream(latent_.field({}));
  stream(detail::transposed(inputs), [&](Index i, const detail::Site& site) {
    detail::set_column(mean, i, site.mean);
    detail::set_column(variance, i, site.variance);
  });
  return to_outputs(inputs, mean, variance);
}

EMUBAYES_INLINE GpTrajectory GaussianProcess::draw_trajectory(Rng& rng) const {
  return {latent_.draw_trajectory(rng), map_};
}

EMUBAYES_INLINE GaussianProcess GaussianProcess::with_runs(const Matrix& inputs,
                                                           const Matrix& outputs) const {
  detail::require_runs(inputs, outputs, {});
  detail::require_size("a row of inputs", inputs.cols(), input_dimension());
  detail::require_size("a row of outputs", outputs.cols(), output_dimension());
  detail::Recipe recipe = *recipe_;
  recipe.inputs = detail::stacked(run_inputs(), inputs);
  recipe.outputs = detail::stacked(run_outputs(), outputs);
  recipe.held_out = {};
  if (const Matrix& old = recipe_->standard_errors; old.size() > 0) {
    const Vector squares = detail::column_means(detail::tabulate(
        old.rows(), old.cols(), [&](Index i, Index j) { return detail::square(old(i, j)); }));
    recipe.standard_errors = detail::stacked(
        old, detail::tabulate(outputs.rows(), old.cols(),
                              [&](Index, Index j) { return std::sqrt(squares[j]); }));
  }
  return GaussianProcess(std::move(recipe));
}

EMUBAYES_INLINE GaussianProcess GaussianProcess::with_features(Index features) const {
  GaussianProcess copy = edited([&](detail::Recipe& recipe) { recipe.features = features; });
  copy.latent_ = {latent_.list(), features, latent_.variants()};
  return copy;
}

EMUBAYES_INLINE GaussianProcess GaussianProcess::with_notes(const Notes& notes) const {
  return edited([&](detail::Recipe& recipe) { recipe.notes = notes; });
}

EMUBAYES_INLINE GaussianProcess GaussianProcess::of_mean() const {
  GaussianProcess copy = edited([](detail::Recipe& recipe) { recipe.of_mean = true; });
  copy.map_ = std::make_shared<const OutputMap>(detail::output_map_for(*recipe_, false));
  return copy;
}

EMUBAYES_INLINE Predictions GaussianProcess::predict_left_out() const {
  if (recipe_->held_out.mean.size() > 0) return recipe_->held_out;
  const std::vector<Index> places = recipe_->points().places;
  const auto by_run = [&](const auto& get) {
    return detail::tabulate(latent_dimension(), run_inputs().rows(), [&](Index j, Index i) {
      return get((*latent_.list())[detail::to_size(j)], places[detail::to_size(i)]);
    });
  };
  return to_outputs(
      run_inputs(),
      by_run([](const detail::LatentGp& gp, Index i) { return gp.held_out().mean[i]; }),
      by_run([](const detail::LatentGp& gp, Index i) { return gp.held_out_latent_variance(i); }));
}

EMUBAYES_INLINE Matrix GaussianProcess::squared_weights() const {
  return detail::tabulate(output_dimension(), latent_dimension(),
                          [&](Index i, Index j) { return detail::square(map_->weights(i, j)); });
}

EMUBAYES_INLINE Predictions GaussianProcess::to_outputs(const Matrix& inputs, const Matrix& mean,
                                                        const Matrix& variance) const {
  const Matrix weights = squared_weights();
  const Matrix latent = detail::transposed(detail::product(weights, variance));
  Matrix noisy = detail::tabulate(latent.rows(), latent.cols(), [&](Index i, Index j) {
    return latent(i, j) + map_->noise_covariance(j, j);
  });
  if (recipe_->of_mean || map_->latent_noise) {
    const auto noise = detail::latent_noise_for(*recipe_);
    for (Index i = 0; i < noisy.rows(); ++i)
      detail::set_row(noisy, i,
                      detail::plus(detail::row(noisy, i),
                                   detail::times(weights, noise(detail::row(inputs, i)))));
  }
  return detail::in_own_units({detail::mapped_to_rows(*map_, mean), latent, noisy}, map_->scales);
}

}  // namespace emubayes

#pragma once

#include <algorithm>
#include <memory>
#include <utility>
#include <vector>

#include "emubayes/core/detail/latent.hpp"
#include "emubayes/core/detail/sites.hpp"
#include "emubayes/core/detail/streams.hpp"
#include "emubayes/core/random.hpp"
#include "emubayes/core/types.hpp"
#include "emubayes/detail/numerics/arrays.hpp"
#include "emubayes/detail/numerics/linear_algebra.hpp"
#include "emubayes/detail/numerics/special.hpp"
#include "emubayes/detail/require.hpp"
#include "emubayes/gp/detail/definition.hpp"
#include "emubayes/gp/detail/latent_gp.hpp"
#include "emubayes/gp/detail/trajectory.hpp"
#include "emubayes/gp/gaussian_process.hpp"
#include "emubayes/gp/hyperparameters.hpp"
#include "emubayes/gp/recipe.hpp"

namespace emubayes {

EMUBAYES_INLINE GpTrajectory::GpTrajectory(detail::LatentTrajectory latent,
                                           std::shared_ptr<const OutputMap> map)
    : latent_(std::move(latent)), map_(std::move(map)) {}

EMUBAYES_INLINE Matrix GpTrajectory::evaluate_rows(const Matrix& inputs) const {
  detail::require_size("a row of inputs", inputs.cols(), latent_.dimension());
  detail::require_finite("inputs", inputs);
  Matrix values(latent_.outputs(), inputs.rows());
  latent_.evaluate_columns(detail::transposed(inputs), values);
  return detail::mapped_to_rows(*map_, values);
}

EMUBAYES_INLINE GaussianProcess::GaussianProcess(detail::Recipe recipe, Index threads)
    : latent_(detail::condition_latents(recipe, threads), recipe.features),
      map_(std::make_shared<const OutputMap>(detail::output_map_for(recipe))),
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
  return detail::mapped(*map_, latent_.predict(u));
}

EMUBAYES_INLINE Moments GaussianProcess::moments(const Vector& u) const {
  const Moments latent = latent_.moments(u);
  return {detail::mapped(*map_, latent.mean), detail::times(squared_weights(), latent.variance)};
}

EMUBAYES_INLINE Vector GaussianProcess::covariance(const Vector& u, const Vector& v) const {
  return detail::times(squared_weights(), latent_.covariance(u, v));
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
  return to_outputs(mean, variance);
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
  return GaussianProcess(std::move(recipe));
}

EMUBAYES_INLINE GaussianProcess GaussianProcess::with_features(Index features) const {
  GaussianProcess copy = edited([&](detail::Recipe& recipe) { recipe.features = features; });
  copy.latent_ = {latent_.list(), features};
  return copy;
}

EMUBAYES_INLINE GaussianProcess GaussianProcess::with_notes(const Notes& notes) const {
  return edited([&](detail::Recipe& recipe) { recipe.notes = notes; });
}

EMUBAYES_INLINE Predictions GaussianProcess::predict_left_out() const {
  Matrix mean(latent_dimension(), run_inputs().rows());
  Matrix variance(latent_dimension(), run_inputs().rows());
  for (Index j = 0; j < latent_dimension(); ++j) {
    const detail::LatentGp& gp = (*latent_.list())[detail::to_size(j)];
    detail::set_row(mean, j, gp.held_out().mean);
    detail::set_row(variance, j, detail::each(gp.held_out().variance, [&](double value) {
                      return std::max(value - gp.hyperparameters().nugget, 0.0);
                    }));
  }
  return to_outputs(mean, variance);
}

EMUBAYES_INLINE Matrix GaussianProcess::squared_weights() const {
  return detail::tabulate(output_dimension(), latent_dimension(),
                          [&](Index i, Index j) { return detail::square(map_->weights(i, j)); });
}

EMUBAYES_INLINE Predictions GaussianProcess::to_outputs(const Matrix& mean,
                                                        const Matrix& variance) const {
  const Matrix latent = detail::transposed(detail::product(squared_weights(), variance));
  return {detail::mapped_to_rows(*map_, mean), latent,
          detail::tabulate(latent.rows(), latent.cols(), [&](Index i, Index j) {
            return latent(i, j) + map_->noise_covariance(j, j);
          })};
}

}  // namespace emubayes

#pragma once

#include <memory>
#include <utility>
#include <vector>

#include "emubayes/core/detail/access.hpp"
#include "emubayes/core/error.hpp"
#include "emubayes/detail/numerics/linear_algebra.hpp"
#include "emubayes/core/random.hpp"
#include "emubayes/core/detail/sites.hpp"
#include "emubayes/core/types.hpp"
#include "emubayes/gp/hyperparameters.hpp"
#include "emubayes/gp/kernel.hpp"
#include "emubayes/gp/detail/latent_emulator.hpp"
#include "emubayes/gp/recipe.hpp"

namespace emubayes {

/// One row per point and one column per output.
struct Predictions {
  Matrix mean{};
  Matrix latent_variance{};  ///< Of the smooth function.
  Matrix noisy_variance{};   ///< Of a new run: with the nuggets and any dropped components.
};

/// One function drawn from a GP emulator. It owns what it needs.
class GpTrajectory {
 public:
  GpTrajectory(detail::LatentTrajectory latent, std::shared_ptr<const OutputMap> map)
      : latent_(std::move(latent)), map_(std::move(map)) {}

  Vector operator()(const Vector& u) const { return map_->offset + map_->weights * latent_(u); }

  /// One point per row, in and out.
  [[nodiscard]] Matrix evaluate_rows(const Matrix& inputs) const {
    detail::require_size("a row of inputs", inputs.cols(), latent_.dimension());
    detail::require_finite("inputs", inputs);
    Matrix values(latent_.outputs(), inputs.rows());
    latent_.evaluate_columns(Matrix(inputs.transpose()), values);
    return (detail::product(map_->weights, values).colwise() + map_->offset).transpose();
  }

 private:
  detail::LatentTrajectory latent_;
  std::shared_ptr<const OutputMap> map_;
};

/// Independent latent GPs and a linear map to the outputs. fit_gp, fit_principal_components,
/// condition_gp and load_gp make one. Immutable, and cheap to copy.
class GaussianProcess {
 public:
  explicit GaussianProcess(detail::Recipe recipe, Index threads = 1)
      : latent_(detail::condition_latents(recipe, threads), recipe.features),
        map_(std::make_shared<const OutputMap>(detail::output_map_for(recipe))),
        warnings_(recipe.fit_warnings) {
    detail::append(warnings_, detail::jitter_warnings(recipe, *latent_.list()));
    recipe.jitters.clear();
    for (const auto& gp : *latent_.list()) recipe.jitters.push_back(gp.jitter());
    recipe_ = std::make_shared<const detail::Recipe>(std::move(recipe));
  }

  [[nodiscard]] Index input_dimension() const { return run_inputs().cols(); }
  [[nodiscard]] Index output_dimension() const { return run_outputs().cols(); }
  [[nodiscard]] Index latent_dimension() const { return latent_.output_dimension(); }
  [[nodiscard]] KernelKind kernel() const { return recipe_->kernel; }
  [[nodiscard]] bool uses_principal_components() const { return recipe_->basis.has_value(); }
  [[nodiscard]] const Matrix& run_inputs() const { return recipe_->inputs; }
  [[nodiscard]] const Matrix& run_outputs() const { return recipe_->outputs; }
  [[nodiscard]] const Names& names() const { return recipe_->names; }
  [[nodiscard]] const Notes& notes() const { return recipe_->notes; }
  [[nodiscard]] const Warnings& warnings() const { return warnings_; }
  [[nodiscard]] const OutputMap& output_map() const { return *map_; }
  [[nodiscard]] const detail::LatentGps& latent() const { return latent_; }

  /// One per latent GP: per output, or per principal component.
  [[nodiscard]] const std::vector<Hyperparameters>& hyperparameters() const {
    return recipe_->hyperparameters;
  }

  /// The variance added to each nugget so that the kernel matrix could be factored.
  [[nodiscard]] Vector jitter() const {
    return each([](const detail::LatentGp& gp) { return gp.jitter() * gp.sd() * gp.sd(); });
  }

  /// Per latent GP. NaN for one without variance.
  [[nodiscard]] Vector log_marginal_likelihood() const {
    return each([](const detail::LatentGp& gp) { return gp.log_evidence(); });
  }

  [[nodiscard]] Vector predict(const Vector& u) const {
    return map_->offset + map_->weights * latent_.predict(u);
  }

  /// The variance is the latent one, without the nugget.
  [[nodiscard]] Moments moments(const Vector& u) const {
    const Moments latent = latent_.moments(u);
    return {map_->offset + map_->weights * latent.mean, squared_weights() * latent.variance};
  }

  /// Of each output at u with itself at v.
  [[nodiscard]] Vector covariance(const Vector& u, const Vector& v) const {
    return squared_weights() * latent_.covariance(u, v);
  }

  /// One point per row.
  [[nodiscard]] Predictions predict_rows(const Matrix& inputs) const {
    detail::require_size("a row of inputs", inputs.cols(), input_dimension());
    detail::require_finite("inputs", inputs);
    Matrix mean(latent_dimension(), inputs.rows());
    Matrix variance(latent_dimension(), inputs.rows());
    detail::SiteStream stream(latent_.field({}));
    stream(Matrix(inputs.transpose()), [&](Index i, const detail::Site& site) {
      mean.col(i) = site.mean;
      variance.col(i) = site.variance;
    });
    return to_outputs(mean, variance);
  }

  [[nodiscard]] GpTrajectory draw_trajectory(Rng& rng) const {
    return {latent_.draw_trajectory(rng), map_};
  }

  /// Conditioned on more runs, with the same hyperparameters and principal components.
  [[nodiscard]] GaussianProcess with_runs(const Matrix& inputs, const Matrix& outputs) const {
    detail::require_runs(inputs, outputs, {});
    detail::require_size("a row of inputs", inputs.cols(), input_dimension());
    detail::require_size("a row of outputs", outputs.cols(), output_dimension());
    detail::Recipe recipe = *recipe_;
    recipe.inputs.conservativeResize(run_inputs().rows() + inputs.rows(), Eigen::NoChange);
    recipe.outputs.conservativeResize(recipe.inputs.rows(), Eigen::NoChange);
    recipe.inputs.bottomRows(inputs.rows()) = inputs;
    recipe.outputs.bottomRows(inputs.rows()) = outputs;
    return GaussianProcess(std::move(recipe));
  }

  /// With this many Fourier features per latent GP in each trajectory. The default is 256.
  [[nodiscard]] GaussianProcess with_features(Index features) const {
    GaussianProcess copy = edited([&](detail::Recipe& recipe) { recipe.features = features; });
    copy.latent_ = {latent_.list(), features};
    return copy;
  }

  [[nodiscard]] GaussianProcess with_notes(const Notes& notes) const {
    return edited([&](detail::Recipe& recipe) { recipe.notes = notes; });
  }

 private:
  friend struct detail::Access;

  /// Each run from all the others, in closed form. The hyperparameters and any principal
  /// components still come from all runs.
  [[nodiscard]] Predictions predict_left_out() const {
    Matrix mean(latent_dimension(), run_inputs().rows());
    Matrix variance(latent_dimension(), run_inputs().rows());
    for (Index j = 0; j < latent_dimension(); ++j) {
      const detail::LatentGp& gp = (*latent_.list())[detail::to_size(j)];
      mean.row(j) = gp.held_out().mean;
      variance.row(j) = (gp.held_out().variance.array() - gp.hyperparameters().nugget).max(0.0);
    }
    return to_outputs(mean, variance);
  }

  template <class Edit>
  [[nodiscard]] GaussianProcess edited(const Edit& edit) const {
    auto recipe = std::make_shared<detail::Recipe>(*recipe_);
    edit(*recipe);
    GaussianProcess copy = *this;
    copy.recipe_ = std::move(recipe);
    return copy;
  }

  template <class Get>
  [[nodiscard]] Vector each(const Get& get) const {
    Vector values(latent_dimension());
    for (Index j = 0; j < values.size(); ++j)
      values[j] = get((*latent_.list())[detail::to_size(j)]);
    return values;
  }

  [[nodiscard]] Matrix squared_weights() const { return map_->weights.cwiseAbs2(); }

  [[nodiscard]] Predictions to_outputs(const Matrix& mean, const Matrix& variance) const {
    const Matrix latent = detail::product(squared_weights(), variance);
    return {(detail::product(map_->weights, mean).colwise() + map_->offset).transpose(),
            latent.transpose(), (latent.colwise() + map_->noise_covariance.diagonal()).transpose()};
  }

  detail::LatentGps latent_;
  std::shared_ptr<const OutputMap> map_;
  Warnings warnings_;
  std::shared_ptr<const detail::Recipe> recipe_;
};

/// One GP per column of `outputs`, each with its own known hyperparameters. One run per row.
template <Kernel K>
GaussianProcess condition_gp(const Matrix& inputs, const Matrix& outputs,
                             const std::vector<Hyperparameters>& hyperparameters,
                             const Names& names = {}) {
  return GaussianProcess({.kernel = K::kind,
                          .inputs = inputs,
                          .outputs = outputs,
                          .hyperparameters = hyperparameters,
                          .names = names});
}

/// The same hyperparameters for every output.
template <Kernel K>
GaussianProcess condition_gp(const Matrix& inputs, const Matrix& outputs,
                             const Hyperparameters& hyperparameters, const Names& names = {}) {
  return condition_gp<K>(
      inputs, outputs,
      std::vector<Hyperparameters>(detail::to_size(outputs.cols()), hyperparameters), names);
}

}  // namespace emubayes

#pragma once

#include <array>
#include <memory>
#include <mutex>
#include <optional>
#include <utility>
#include <vector>

#include "emubayes/core/error.hpp"
#include "emubayes/core/detail/field.hpp"
#include "emubayes/core/random.hpp"
#include "emubayes/core/types.hpp"
#include "emubayes/gp/detail/conditioning.hpp"
#include "emubayes/gp/detail/spectrum.hpp"
#include "emubayes/gp/detail/trajectory.hpp"

namespace emubayes::detail {

/// Independent GPs on the same runs and with the same kernel: what samplers see of a GP emulator.
class LatentGps {
 public:
  LatentGps(LatentList latents, Index features)
      : latents_(std::move(latents)), features_(features) {
    require(features >= 1 && features <= 1'000'000, "features is ", features,
            "; it must be between 1 and 1000000");
  }

  [[nodiscard]] const LatentList& list() const { return latents_; }

  [[nodiscard]] Index input_dimension() const { return latents_->front().dimension(); }
  [[nodiscard]] Index output_dimension() const { return std::ssize(*latents_); }
  [[nodiscard]] GpField field(const Anchors& anchors) const { return {latents_, anchors}; }
  [[nodiscard]] LatentTrajectory mean_trajectory() const { return LatentTrajectory(latents_); }
  [[nodiscard]] Vector predict(const Vector& u) const { return mean_trajectory()(u); }

  // Rough times of one evaluation, in multiply-adds.
  [[nodiscard]] double trajectory_cost() const {
    return static_cast<double>((runs() + features_) * output_dimension() *
                               (input_dimension() + 12));
  }
  [[nodiscard]] double moments_cost() const {
    return static_cast<double>(runs() * runs() * output_dimension()) / 2;
  }

  /// The variance of a run about output j, jitter included.
  [[nodiscard]] double run_noise(Index j) const {
    const LatentGp& gp = (*latents_)[to_size(j)];
    return gp.noise_ratio() * gp.hyperparameters().variance;
  }

  [[nodiscard]] Moments moments(const Vector& u) const {
    require_point(u, input_dimension());
    Location at{u};
    BlockLaw law(1, output_dimension());
    field({}).evaluate(std::array{&at}, {}, law);
    return {law.mean.row(0), law.variance.row(0)};
  }

  [[nodiscard]] Vector covariance(const Vector& u, const Vector& v) const {
    require_point(u, input_dimension());
    require_point(v, input_dimension());
    Location a{u};
    Location b{v};
    BlockLaw law(1, output_dimension());
    GpField both = field({});
    both.evaluate(std::array{&a}, {}, law);
    both.evaluate(std::array{&b}, std::array{&a}, law);
    return law.covariance.row(0);
  }

  [[nodiscard]] LatentTrajectory draw_trajectory(Rng& rng) const {
    std::vector<Path> paths;
    paths.reserve(latents_->size());
    for (const LatentGp& gp : *latents_) paths.push_back(draw_path(gp, spectrum(), features_, rng));
    return LatentTrajectory(latents_, std::move(paths));
  }

 private:
  /// Built on first use: it takes longer than fitting a small design.
  struct LazySpectrum {
    std::mutex mutex;
    std::optional<Spectrum> value;
  };

  [[nodiscard]] Index runs() const { return latents_->front().runs(); }

  [[nodiscard]] const Spectrum& spectrum() const {
    const std::scoped_lock lock(spectrum_->mutex);
    if (!spectrum_->value) spectrum_->value.emplace(latents_->front().kind(), input_dimension());
    return *spectrum_->value;
  }

  LatentList latents_;
  Index features_;
  std::shared_ptr<LazySpectrum> spectrum_ = std::make_shared<LazySpectrum>();
};

}  // namespace emubayes::detail

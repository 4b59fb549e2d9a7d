#pragma once

#include <memory>
#include <type_traits>
#include <utility>

#include "emubayes/core/detail/access.hpp"
#include "emubayes/core/concepts.hpp"
#include "emubayes/core/error.hpp"
#include "emubayes/detail/execution/memory.hpp"
#include "emubayes/core/types.hpp"

// Every emulator is treated as independent latent functions and a linear map to its outputs. For
// one that does not say otherwise, the map is the identity.
namespace emubayes::detail {

/// The base of an emulator whose value at one point fixes its whole trajectory.
struct FixedByOneValue {};

inline OutputMap identity_map(Index outputs) {
  require_memory(3 * static_cast<double>(outputs) * static_cast<double>(outputs),
                 text("a problem with ", outputs, " outputs"));
  return {Vector::Zero(outputs), Matrix::Identity(outputs, outputs),
          Matrix::Zero(outputs, outputs)};
}

inline bool is_identity(const OutputMap& map) {
  return map.weights.rows() == map.weights.cols() && map.offset.isZero(0) &&
         map.weights.isIdentity(0);
}

inline void require_map(const OutputMap& map, Index outputs, Index latents) {
  require_size("the output map's offset", map.offset.size(), outputs);
  require_size("a column of the output map's weights", map.weights.rows(), outputs);
  require_size("a row of the output map's weights", map.weights.cols(), latents);
  require(map.noise_covariance.rows() == outputs && map.noise_covariance.cols() == outputs,
          "the output map's noise covariance must be ", outputs, " by ", outputs);
  require_finite("the output map's offset", map.offset);
  require_finite("the output map's weights", map.weights);
  require_finite("the output map's noise covariance", map.noise_covariance);
  require_variances("the output map's noise covariance", map.noise_covariance.diagonal());
}

template <Emulator E>
auto latent_of(const std::shared_ptr<const E>& emulator) {
  if constexpr (LatentEmulator<E>) {
    using Latent = std::remove_cvref_t<decltype(emulator->latent())>;
    return std::make_shared<const Latent>(emulator->latent());
  } else {
    return emulator;
  }
}

template <Emulator E>
using LatentOf = std::remove_cvref_t<decltype(*latent_of(std::shared_ptr<const E>{}))>;

template <Emulator E>
OutputMap output_map_of(const E& emulator) {
  if constexpr (LatentEmulator<E>) {
    OutputMap map = emulator.output_map();
    require_map(map, emulator.output_dimension(), emulator.latent().output_dimension());
    return map;
  } else {
    return identity_map(emulator.output_dimension());
  }
}

/// A likelihood of the outputs, as one of the latent functions. Each thread needs its own copy.
template <Likelihood L>
class MappedLikelihood {
 public:
  MappedLikelihood(std::shared_ptr<const L> likelihood, const OutputMap& map)
      : likelihood_(std::move(likelihood)), identity_(is_identity(map)) {
    if (identity_) return;
    offset_ = map.offset;
    weights_ = map.weights;
    independent_ = (weights_.array() != 0).colwise().count().maxCoeff() <= 1;
  }

  /// Whether the outputs are independent too, as a closed form for log E[L] assumes.
  [[nodiscard]] bool keeps_independence() const { return independent_; }

  [[nodiscard]] double log_likelihood(const Vector& u, const Vector& latent) const {
    return likelihood_->log_likelihood(u, outputs(latent));
  }

  [[nodiscard]] double log_expected(const Vector& u, const Vector& mean,
                                    const Vector& variance) const
    requires ExpectedLikelihood<L>
  {
    return likelihood_->log_expected(u, outputs(mean), variances(variance));
  }

  [[nodiscard]] double log_plug_in(const Vector& u, const Vector& mean,
                                   const Vector& variance) const
    requires PlugInLikelihood<L>
  {
    return likelihood_->log_plug_in(u, outputs(mean), variances(variance));
  }

 private:
  const Vector& outputs(const Vector& latent) const {
    if (!identity_) {
      outputs_ = offset_;
      for (Index j = 0; j < latent.size(); ++j) outputs_ += weights_.col(j) * latent[j];
    }
    const Vector* result = identity_ ? &latent : &outputs_;
    return *result;
  }

  const Vector& variances(const Vector& latent) const {
    if (!identity_) {
      variances_.setZero(offset_.size());
      for (Index j = 0; j < latent.size(); ++j)
        variances_ += weights_.col(j).cwiseAbs2() * latent[j];
    }
    const Vector* result = identity_ ? &latent : &variances_;
    return *result;
  }

  std::shared_ptr<const L> likelihood_;
  bool identity_;
  bool independent_ = true;
  Vector offset_;
  Matrix weights_;
  mutable Vector outputs_, variances_;
};

/// A likelihood that can do so absorbs the map and its noise once, here.
template <Likelihood L>
auto latent_likelihood(const std::shared_ptr<const L>& likelihood, const OutputMap& map) {
  if constexpr (Projectable<L>) {
    return Access::projected(*likelihood, map);
  } else {
    return MappedLikelihood<L>(likelihood, map);
  }
}

}  // namespace emubayes::detail

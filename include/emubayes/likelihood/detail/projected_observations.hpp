#pragma once

#include <cstddef>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "emubayes/core/detail/gaussian_view.hpp"
#include "emubayes/core/detail/joint_law.hpp"
#include "emubayes/core/types.hpp"
#include "emubayes/likelihood/detail/cells.hpp"
#include "emubayes/likelihood/detail/error_factor.hpp"
#include "emubayes/likelihood/detail/experiment.hpp"
#include "emubayes/likelihood/detail/projected_gaussian.hpp"

namespace emubayes::detail {

/// Observations as a likelihood of the latent functions. A point u ends with the logarithms of the
/// unknown sds. Each thread needs its own copy.
class ProjectedObservations {
 public:
  ProjectedObservations(std::shared_ptr<const Experiment> experiment, const OutputMap& map);

  /// For known noise, and a map that is linear with constant noise.
  explicit ProjectedObservations(ProjectedGaussian known);

  [[nodiscard]] double log_likelihood(const Vector& u, const Vector& latent) const {
    return scores_rows() ? repeats_ + known_->log_likelihood(u, latent)
                         : general_log_likelihood(u, latent);
  }

  /// Whether u plays no part, so that log_likelihood_rows serves.
  [[nodiscard]] bool scores_rows() const { return known_ && !latent_noise_; }

  /// For each row of `latents`, which is simd::lanes.
  void log_likelihood_rows(const Matrix& latents, double* values) const {
    known_->log_likelihood_rows(latents, repeats_, values);
  }

  [[nodiscard]] double log_expected(const Vector& u, const Vector& mean,
                                    const Vector& variance) const;

  [[nodiscard]] double log_expected_jointly(const Vector& u, const JointLaw& law) const;

  /// The cells' means less `outputs`, which are on their scales and err by the law unless that is
  /// null.
  [[nodiscard]] Vector residual_of(const Vector& u, const Vector& outputs,
                                   const JointLaw* law) const;

  struct Solved {
    Vector values;
    double log_determinant;
  };

  /// x divided by the covariance of the cells' errors, with that of the law unless it is null.
  [[nodiscard]] Solved solve(const Vector& u, const JointLaw* law, Vector x) const;

  /// For each latent function, the inverse of the noise variance that the data allow it.
  [[nodiscard]] Vector precisions(const Vector& u) const;

  [[nodiscard]] GaussianView gaussian_view(const Vector& u) const;

  [[nodiscard]] const std::vector<Cell>& cells() const { return errors_->cells; }

  /// The multiply-adds of one evaluation.
  [[nodiscard]] double cost() const {
    constexpr double per_cell = 2000;
    return scores_rows()
               ? 0
               : per_cell * static_cast<double>(errors_->size()) + (known_ ? 0 : factor().cost());
  }

 private:
  struct Term {
    Index latent;
    double weight;
  };

  /// The cells' means less the offset, and the weights that are not 0. Scales are taken as straight
  /// lines through their anchors.
  struct Entries {
    Vector residual;
    std::vector<std::size_t> starts;
    std::vector<Term> terms{};

    [[nodiscard]] std::span<const Term> of(Index a) const {
      return {terms.data() + starts[to_size(a)], terms.data() + starts[to_size(a + 1)]};
    }
  };

  /// Made on first use, since `known_` seldom needs it.
  ErrorFactor& factor() const;

  void set(const Vector& u) const;

  [[nodiscard]] double general_log_likelihood(const Vector& u, const Vector& latent) const;

  /// With any noise that varies already in the law.
  [[nodiscard]] double log_density_under(const Vector& u, const JointLaw& law) const;

  [[nodiscard]] Vector residual(const Vector& u, const Vector& latent, const JointLaw* law) const;

  /// Corrects residuals that took the scales as straight lines.
  [[nodiscard]] Vector bent(const Vector& u, Vector straight, const JointLaw* law) const;

  [[nodiscard]] GaussianView constant_view(const Vector& u) const;

  [[nodiscard]] Matrix weights() const;

  [[nodiscard]] Matrix whitened_weights() const;

  /// Correlations between settings change with the point, so no basis can be found beforehand.
  [[nodiscard]] Solved solve_densely(const Vector& u, const JointLaw& law, Vector x) const;

  /// Of the repeats given their cells' means, at parameters_.
  [[nodiscard]] double log_density_of_repeats() const;

  [[nodiscard]] double log_density(double log_determinant, double squares) const;

  std::shared_ptr<const Experiment> experiment_;
  std::shared_ptr<const CellErrors> errors_;
  std::shared_ptr<const Entries> entries_;
  Index latents_ = 0;
  bool scaled_ = false;
  std::function<Vector(const Vector&)> latent_noise_;
  std::optional<ProjectedGaussian> known_;
  double repeats_ = 0;
  mutable std::optional<ErrorFactor> factor_;
  mutable Vector parameters_;
};

}  // namespace emubayes::detail

#ifndef EMUBAYES_SEPARATE_COMPILATION
#include "emubayes/likelihood/detail/projected_observations.ipp"
#endif

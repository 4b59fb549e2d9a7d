#pragma once

#include <algorithm>
#include <cmath>
#include <memory>
#include <utility>

#include "emubayes/core/detail/gaussian_view.hpp"
#include "emubayes/core/detail/joint_law.hpp"
#include "emubayes/core/output_scale.hpp"
#include "emubayes/core/types.hpp"
#include "emubayes/detail/numerics/arrays.hpp"
#include "emubayes/detail/numerics/linear_algebra.hpp"
#include "emubayes/detail/numerics/special.hpp"
#include "emubayes/likelihood/detail/cells.hpp"
#include "emubayes/likelihood/detail/error_factor.hpp"
#include "emubayes/likelihood/detail/experiment.hpp"
#include "emubayes/likelihood/detail/projected_gaussian.hpp"
#include "emubayes/likelihood/detail/projected_observations.hpp"

namespace emubayes::detail {

EMUBAYES_INLINE ProjectedObservations::ProjectedObservations(
    std::shared_ptr<const Experiment> experiment, const OutputMap& map)
    : experiment_(std::move(experiment)),
      latents_(map.weights.cols()),
      scaled_(!map.scales.empty()),
      latent_noise_(map.latent_noise) {
  const Index count = experiment_->parameter_count();
  parameters_ =
      tabulate(count, [&](Index k) { return experiment_->priors[to_size(k)].inverse(0.5); });
  errors_ = std::make_shared<const CellErrors>(*experiment_, map, parameters_);
  auto entries = std::make_shared<Entries>(Entries{Vector(errors_->size()), {0}});
  for (const Cell& cell : errors_->cells) {
    entries->residual[std::ssize(entries->starts) - 1] =
        cell.mean - cell.anchor +
        cell.slope * (cell.scale.forward(cell.anchor) - map.offset[cell.place]);
    for (Index j = 0; j < latents_; ++j) {
      if (map.weights(cell.place, j) != 0)
        entries->terms.push_back({j, cell.slope * map.weights(cell.place, j)});
    }
    entries->starts.push_back(entries->terms.size());
  }
  entries_ = entries;
  // With nothing unknown and few latent functions, a step need not grow with the observations.
  constexpr Index few_latents = 16;
  if (count == 0 && !scaled_ && (experiment_->settings.rows() == 1 || latents_ <= few_latents)) {
    known_.emplace(constant_view(Vector()));
    repeats_ = log_density_of_repeats();
  } else {
    factor();
  }
}

EMUBAYES_INLINE ProjectedObservations::ProjectedObservations(ProjectedGaussian known)
    : known_(std::move(known)) {}

EMUBAYES_INLINE double ProjectedObservations::general_log_likelihood(const Vector& u,
                                                                     const Vector& latent) const {
  if (latent_noise_) return log_expected(u, latent, filled(latents_, 0));
  set(u);
  Vector misfit = residual(u, latent, nullptr);
  factor_->whiten(misfit.data());
  return log_density(factor_->log_determinant(), dot_product(misfit, misfit));
}

EMUBAYES_INLINE double ProjectedObservations::log_expected(const Vector& u, const Vector& mean,
                                                           const Vector& variance) const {
  return scores_rows() ? repeats_ + known_->log_expected(u, mean, variance)
                       : log_expected_jointly(u, {mean, variance});
}

EMUBAYES_INLINE double ProjectedObservations::log_expected_jointly(const Vector& u,
                                                                   const JointLaw& law) const {
  if (!latent_noise_) return log_density_under(u, law);
  JointLaw noisy = law;
  noisy.add_variances(latent_noise_(u));
  return log_density_under(u, noisy);
}

EMUBAYES_INLINE double ProjectedObservations::log_density_under(const Vector& u,
                                                                const JointLaw& law) const {
  if (known_) return repeats_ + known_->log_expected_jointly(u, law);
  const Vector misfit = residual(u, law.mean, &law);
  const Solved solved = solve(u, &law, misfit);
  return log_density(solved.log_determinant, dot_product(misfit, solved.values));
}

EMUBAYES_INLINE ProjectedObservations::Solved ProjectedObservations::solve(const Vector& u,
                                                                           const JointLaw* law,
                                                                           Vector x) const {
  if (law != nullptr && law->block_size() > 1) return solve_densely(u, *law, std::move(x));
  set(u);
  double log_determinant = factor_->log_determinant();
  factor_->whiten(x.data());
  if (law != nullptr && log_determinant < infinity) {
    // Woodbury's identity, for the errors plus spread spread'.
    Matrix spread = whitened_weights();
    for (Index j = 0; j < latents_; ++j) {
      const double sd = std::sqrt(law->covariance[j]);
      for (Index a = 0; a < spread.rows(); ++a) spread(a, j) *= sd;
    }
    Matrix inner = cross_product(spread, spread);
    for (Index j = 0; j < latents_; ++j) inner(j, j) += 1;
    if (!cholesky_in_place(inner)) return {x, infinity};
    const Vector explained =
        solve_lower_transposed(inner, solve_lower_vector(inner, transposed_times(spread, x)));
    add_scaled(x.data(), -1, times(spread, explained).data(), x.size());
    log_determinant += detail::log_determinant(inner);
  }
  factor_->whiten_transposed(x.data());
  return {std::move(x), log_determinant};
}

EMUBAYES_INLINE Vector ProjectedObservations::precisions(const Vector& u) const {
  if (known_) return known_->precisions(u);
  set(u);
  const Matrix whitened = whitened_weights();
  return tabulate(latents_, [&](Index j) {
    return dot_product(column_data(whitened, j), column_data(whitened, j), whitened.rows());
  });
}

EMUBAYES_INLINE GaussianView ProjectedObservations::gaussian_view(const Vector& u) const {
  GaussianView view = known_ ? known_->gaussian_view(u) : constant_view(u);
  if (latent_noise_)
    add_law(view.covariance, view.weights, {filled(latents_, 0), latent_noise_(u)});
  if (scaled_)
    view.bend = [this, u](Vector straight, const JointLaw& law) {
      return bent(u, std::move(straight), &law);
    };
  return view;
}

EMUBAYES_INLINE GaussianView ProjectedObservations::constant_view(const Vector& u) const {
  const Vector parameters = experiment_->parameters_in(u);
  const Index size = errors_->size();
  GaussianView result{
      entries_->residual,
      weights(),
      errors_->covariance_of(errors_->all(), parameters, experiment_->length_for(parameters)),
      {},
      Vector(size),
      Vector(size)};
  for (Index a = 0; a < size; ++a) {
    const Cell& cell = errors_->cell(a);
    result.outputs.push_back(cell.output);
    result.scatter[a] = cell.scatter / square(Size{1, cell.noise.parameter}.at(parameters));
    result.repeats[a] = static_cast<double>(cell.rows.size() - 1);
  }
  return result;
}

EMUBAYES_INLINE ErrorFactor& ProjectedObservations::factor() const {
  if (!factor_) factor_.emplace(errors_, parameters_);
  return *factor_;
}

EMUBAYES_INLINE void ProjectedObservations::set(const Vector& u) const {
  parameters_ = experiment_->parameters_in(u);
  factor().set(parameters_, experiment_->length_for(parameters_));
}

EMUBAYES_INLINE Vector ProjectedObservations::residual(const Vector& u, const Vector& latent,
                                                       const JointLaw* law) const {
  return bent(u,
              tabulate(errors_->size(),
                       [&](Index a) {
                         double value = entries_->residual[a];
                         for (const Term& term : entries_->of(a))
                           value -= term.weight * latent[term.latent];
                         return value;
                       }),
              law);
}

EMUBAYES_INLINE Vector ProjectedObservations::residual_of(const Vector& u, const Vector& outputs,
                                                          const JointLaw* law) const {
  return bent(u,
              tabulate(errors_->size(),
                       [&](Index a) {
                         const Cell& cell = errors_->cell(a);
                         return cell.residual(outputs[cell.place] - cell.scale.forward(cell.anchor),
                                              0);
                       }),
              law);
}

EMUBAYES_INLINE Vector ProjectedObservations::bent(const Vector& u, Vector straight,
                                                   const JointLaw* law) const {
  if (!scaled_) return straight;
  const Vector parameters = experiment_->parameters_in(u);
  const Vector variances = law != nullptr ? law->variances() : Vector();
  for (Index a = 0; a < straight.size(); ++a) {
    const Cell& cell = errors_->cell(a);
    if (cell.scale.kind == OutputScale::Kind::linear) continue;
    const double measured =
        square(cell.noise.at(parameters)) + square(cell.discrepancy.at(parameters));
    double total = measured + errors_->emulator_noise[a];
    if (law != nullptr) {
      for (const Term& term : entries_->of(a))
        total += square(term.weight) * variances[term.latent];
    }
    straight[a] =
        cell.residual((cell.mean - cell.anchor - straight[a]) / cell.slope, measured / total);
  }
  return straight;
}

EMUBAYES_INLINE Matrix ProjectedObservations::weights() const {
  Matrix dense = zeros(errors_->size(), latents_);
  for (Index a = 0; a < dense.rows(); ++a) {
    for (const Term& term : entries_->of(a)) dense(a, term.latent) = term.weight;
  }
  return dense;
}

EMUBAYES_INLINE Matrix ProjectedObservations::whitened_weights() const {
  Matrix whitened = weights();
  for (Index j = 0; j < latents_; ++j) factor_->whiten(column_data(whitened, j));
  return whitened;
}

EMUBAYES_INLINE ProjectedObservations::Solved ProjectedObservations::solve_densely(
    const Vector& u, const JointLaw& law, Vector x) const {
  parameters_ = experiment_->parameters_in(u);
  Matrix total =
      errors_->covariance_of(errors_->all(), parameters_, experiment_->length_for(parameters_));
  const Index size = law.block_size();
  Vector with_cell(latents_);
  for (Index b = 0; b < total.cols(); ++b) {
    std::fill_n(with_cell.data(), latents_, 0.0);
    for (const Term& term : entries_->of(b))
      add_scaled(with_cell.data() + term.latent / size * size, term.weight,
                 law.covariance.data() + term.latent * size, size);
    for (Index a = b; a < total.rows(); ++a) {
      for (const Term& term : entries_->of(a)) total(a, b) += term.weight * with_cell[term.latent];
    }
  }
  if (!cholesky_in_place(total)) return {x, infinity};
  return {solve_lower_transposed(total, solve_lower_vector(total, std::move(x))),
          log_determinant(total)};
}

EMUBAYES_INLINE double ProjectedObservations::log_density_of_repeats() const {
  double sum = 0;
  for (const Cell& cell : errors_->cells) {
    if (cell.rows.size() == 1) continue;
    const double unknown = Size{1, cell.noise.parameter}.at(parameters_);
    sum += static_cast<double>(cell.rows.size() - 1) * (std::log(unknown) + 0.5 * log_two_pi) +
           cell.log_scales - std::log(cell.noise.scale) + 0.5 * cell.scatter / square(unknown);
  }
  return -sum;
}

EMUBAYES_INLINE double ProjectedObservations::log_density(double log_determinant,
                                                          double squares) const {
  if (log_determinant == infinity) return -infinity;
  return log_density_of_repeats() -
         0.5 * (static_cast<double>(errors_->size()) * log_two_pi + log_determinant + squares);
}

}  // namespace emubayes::detail

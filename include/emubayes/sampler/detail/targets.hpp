#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <optional>
#include <utility>

#include "emubayes/core/detail/batch.hpp"
#include "emubayes/core/concepts.hpp"
#include "emubayes/core/problem.hpp"
#include "emubayes/core/detail/sites.hpp"
#include "emubayes/detail/numerics/special.hpp"
#include "emubayes/core/types.hpp"

// The log-likelihoods that the posteriors differ by.
namespace emubayes::detail {

/// Fills the head of `values` for points in columns. Each thread needs its own copy.
using BatchLikelihood = std::function<void(const MatrixView& points, Vector& values)>;

/// With one trajectory in the simulator's place.
template <class M, Trajectory T>
BatchLikelihood trajectory_likelihood(const M& model, T trajectory) {
  return [model, f = std::move(trajectory), outputs = Matrix(model.outputs(), 0), u = Vector(),
          value = Vector()](const MatrixView& points, Vector& values) mutable {
    if (outputs.cols() < points.cols()) outputs.resize(outputs.rows(), points.cols());
    evaluate_columns(f, points, outputs);
    for (Index i = 0; i < points.cols(); ++i) {
      u = points.col(i);
      value = outputs.col(i);
      values[i] = model.likelihood.log_likelihood(u, value);
    }
  };
}

/// With rule(likelihood, site), from the emulator's moments.
template <class M, class Rule>
BatchLikelihood moments_likelihood(const M& model, Rule rule) {
  return [model, rule, stream = SiteStream(make_field(*model.emulator))](const MatrixView& points,
                                                                         Vector& values) mutable {
    stream(points, [&](Index i, const Site& site) { values[i] = rule(model.likelihood, site); });
  };
}

/// With pool(the members' log-likelihoods).
template <class M>
BatchLikelihood ensemble_likelihood(const M& model, double (*pool)(const Vector&)) {
  require_at_least("the emulator's member_count()",
                   static_cast<Index>(model.emulator->member_count()), 1);
  return [model, pool](const MatrixView& points, Vector& values) {
    Vector members(static_cast<Index>(model.emulator->member_count()));
    for (Index i = 0; i < points.cols(); ++i) {
      const Vector u = points.col(i);
      for (Index k = 0; k < members.size(); ++k) {
        const Vector f = model.emulator->member(k)(u);
        require_size("a member's output", f.size(), model.outputs());
        members[k] = model.likelihood.log_likelihood(u, f);
      }
      values[i] = pool(members);
    }
  };
}

template <class M>
BatchLikelihood plug_in_likelihood(const M& model) {
  if constexpr (GaussianEmulator<typename M::EmulatorType> &&
                PlugInLikelihood<typename M::LikelihoodType>) {
    return moments_likelihood(model, [](const auto& likelihood, const Site& site) {
      return likelihood.log_plug_in(site.point, site.mean, site.variance);
    });
  } else if constexpr (EnsembleEmulator<typename M::EmulatorType> &&
                       PlugInLikelihood<typename M::LikelihoodType>) {
    // E min(f, bound), for a likelihood that clips.
    return ensemble_likelihood(model, [](const Vector& members) { return members.mean(); });
  } else {
    return trajectory_likelihood(model, mean_trajectory(*model.emulator));
  }
}

/// log E[L], or an empty function where it has no closed form.
template <class M>
BatchLikelihood expected_likelihood(const M& model) {
  using E = typename M::EmulatorType;
  if constexpr (ExactEmulator<E>) {
    return trajectory_likelihood(model, mean_trajectory(*model.emulator));
  } else if constexpr (EnsembleEmulator<E>) {
    return ensemble_likelihood(model, log_mean_exp);
  } else if constexpr (GaussianEmulator<E> && ExpectedLikelihood<typename M::LikelihoodType>) {
    if constexpr (requires { model.likelihood.keeps_independence(); }) {
      if (!model.likelihood.keeps_independence()) return {};
    }
    return moments_likelihood(model, [](const auto& likelihood, const Site& site) {
      return likelihood.log_expected(site.point, site.mean, site.variance);
    });
  } else {
    return {};
  }
}

/// On points (u, z), with f(u) = mean + sd z. For standard normal z, the law of u is the EUP.
template <class M>
BatchLikelihood joint_likelihood(const M& model) {
  return [model, stream = SiteStream(make_field(*model.emulator)), f = Vector()](
             const MatrixView& points, Vector& values) mutable {
    stream(points.topRows(model.dimension()), [&](Index i, const Site& site) {
      f = site.mean + site.variance.cwiseSqrt().cwiseProduct(points.col(i).tail(model.outputs()));
      values[i] = model.likelihood.log_likelihood(site.point, f);
    });
  };
}

/// A prior with its type erased, so that SMC is compiled once.
struct AnyPrior {
  Index dimension = 0;
  std::function<Vector(Rng&)> draw;
  std::function<double(const Vector&)> log_density;
  std::optional<Gaussian> gaussian;  ///< Its mean and covariance, if it knows them.
};

/// The prior of (u, z) for `extra` standard normal z. It must not outlive `prior`.
template <Prior P>
AnyPrior any_prior(const P& prior, Index extra = 0) {
  const auto inputs = static_cast<Index>(prior.dimension());
  AnyPrior result{inputs + extra, {}, {}, {}};
  result.draw = [&prior, inputs, extra](Rng& rng) {
    Vector point = prior.draw(rng);
    require_size("a draw from the prior", point.size(), inputs);
    require_finite("a draw from the prior", point);
    if (extra == 0) return point;
    point.conservativeResize(inputs + extra);
    point.tail(extra) = rng.normals(extra);
    return point;
  };
  result.log_density = [&prior, inputs, extra](const Vector& point) -> double {
    if (extra == 0) return prior.log_density(point);
    return prior.log_density(Vector(point.head(inputs))) - 0.5 * point.tail(extra).squaredNorm();
  };
  if constexpr (requires { Gaussian{prior.mean(), prior.covariance()}; }) {
    if (extra == 0) result.gaussian = Gaussian{prior.mean(), prior.covariance()};
  }
  return result;
}

}  // namespace emubayes::detail

#pragma once

#include <cmath>
#include <numbers>
#include <vector>

#include "support/fixtures.hpp"

// After the library, which silences false warnings from GCC 12.
#include <Eigen/Cholesky>

namespace test {

inline double log_normal_density(const eb::Vector& residual, const eb::Matrix& covariance) {
  const Eigen::LLT<eb::Matrix> factor(covariance);
  const eb::Vector solved = factor.solve(residual);
  double sum = residual.dot(solved);
  for (eb::Index i = 0; i < residual.size(); ++i)
    sum += std::log(2 * std::numbers::pi) + 2 * std::log(factor.matrixLLT()(i, i));
  return -0.5 * sum;
}

inline eb::Matrix solved(const eb::Matrix& a, const eb::Matrix& b) {
  return Eigen::LLT<eb::Matrix>(a).solve(b);
}

/// A GP of one output whose last input is a control, written out in plain Eigen: a Matern 5/2
/// kernel over the other inputs times one over the control.
struct LiteralProductGp {
  eb::Matrix inputs;
  eb::Vector outputs;
  eb::Hyperparameters known;

  [[nodiscard]] eb::Matrix kernel(const eb::Matrix& a, const eb::Matrix& b) const {
    const auto matern = [](double squared) {
      return (1 + std::sqrt(5 * squared) + 5 * squared / 3) * std::exp(-std::sqrt(5 * squared));
    };
    const eb::Index last = a.cols() - 1;
    return eb::detail::tabulate(a.rows(), b.rows(), [&](eb::Index i, eb::Index j) {
      const auto term = [&](eb::Index k) {
        return std::pow((a(i, k) - b(j, k)) / known.length_scales[k], 2);
      };
      return known.variance * matern(eb::detail::sum_over(last, term)) * matern(term(last));
    });
  }

  [[nodiscard]] eb::Vector prior_mean(const eb::Matrix& points) const {
    return eb::detail::tabulate(points.rows(), [&](eb::Index i) {
      return known.mean + eb::detail::sum_over(known.slopes.size(), [&](eb::Index k) {
               return known.slopes[k] * points(i, k);
             });
    });
  }

  /// At points in rows.
  [[nodiscard]] eb::Gaussian at(const eb::Matrix& points) const {
    eb::Matrix among = kernel(inputs, inputs);
    for (eb::Index i = 0; i < among.rows(); ++i) among(i, i) += known.nugget;
    const eb::Matrix across = kernel(inputs, points);
    const eb::Matrix gain = solved(among, across).transpose();
    const eb::Vector residual = outputs - prior_mean(inputs);
    const eb::Vector shift = gain * residual;
    const eb::Matrix explained = gain * across;
    return {prior_mean(points) + shift, kernel(points, points) - explained};
  }

  [[nodiscard]] eb::GaussianProcess library() const {
    return eb::condition_gp<eb::Matern52>(inputs, outputs, known, {}, 1);
  }
};

/// Every row of `points` with every one of the settings.
inline eb::Matrix crossed(const eb::Matrix& points, const eb::Vector& settings) {
  return eb::detail::tabulate(
      points.rows() * settings.size(), points.cols() + 1, [&](eb::Index i, eb::Index k) {
        return k < points.cols() ? points(i / settings.size(), k) : settings[i % settings.size()];
      });
}

inline eb::Observations observed_at(const eb::Vector& settings, const eb::Vector& values,
                                    const eb::Sd& sd, const eb::Sd& discrepancy = {},
                                    const eb::ObservationOptions& options = {}) {
  std::vector<eb::Observation> rows;
  for (eb::Index i = 0; i < settings.size(); ++i)
    rows.push_back({0, values[i], sd, discrepancy, vec({settings[i]})});
  return eb::Observations(rows, options);
}

}  // namespace test

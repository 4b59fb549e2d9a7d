#pragma once

#include <cmath>
#include <cstdlib>

#include "emubayes/core/random.hpp"

// After emubayes, which silences GCC 12's false warnings about AVX-512.
#include <Eigen/Cholesky>

namespace paper {

/// One replicate's synthetic data.
struct DeconvolutionData {
  Eigen::VectorXd truth{};     ///< The signal, drawn from the prior.
  Eigen::VectorXd observed{};  ///< G truth + noise
  Eigen::VectorXd bias{};      ///< The emulator's bias r, drawn from N(0, Q).
};

/// A smooth signal u ~ N(0, C0) is blurred and observed at every fourth point: y = G u + noise.
/// Its emulator is N(G u + r, Q).
class DeconvolutionModel {
 public:
  static constexpr Eigen::Index dimension = 100;
  static constexpr Eigen::Index outputs = 25;
  /// The paper's text gives 0.2 as the sd, but its published results used it as the variance.
  static constexpr double noise_variance = 0.2;

  DeconvolutionModel()
      : forward_(Eigen::MatrixXd::Zero(outputs, dimension)),
        prior_covariance_(dimension, dimension) {
    constexpr Eigen::Index reach = 10;
    double total = 0;
    for (Eigen::Index k = -reach; k <= reach; ++k) total += bell(k, 20);
    for (Eigen::Index j = 0; j < dimension; ++j) {
      for (Eigen::Index i = 0; i < outputs; ++i) {
        if (std::abs(j - 4 * i) <= reach) forward_(i, j) = bell(j - 4 * i, 20) / total;
      }
      for (Eigen::Index i = 0; i < dimension; ++i) prior_covariance_(i, j) = bell(i - j, 5);
      prior_covariance_(j, j) += 1e-8;
    }
    prior_root_ = prior_covariance_.llt().matrixL();
    const Eigen::MatrixXd root = forward_ * prior_root_;
    const Eigen::MatrixXd square = root * Eigen::MatrixXd(root.transpose());
    emulator_covariance_ = 0.5 * (square + square.transpose());
  }

  /// G
  [[nodiscard]] const Eigen::MatrixXd& forward() const { return forward_; }
  /// C0
  [[nodiscard]] const Eigen::MatrixXd& prior_covariance() const { return prior_covariance_; }
  /// The lower Cholesky factor of C0.
  [[nodiscard]] const Eigen::MatrixXd& prior_root() const { return prior_root_; }
  /// Q = G C0 G', which is close to singular.
  [[nodiscard]] const Eigen::MatrixXd& emulator_covariance() const { return emulator_covariance_; }

  [[nodiscard]] static Eigen::MatrixXd noise_covariance() {
    return noise_variance * Eigen::MatrixXd::Identity(outputs, outputs);
  }

  [[nodiscard]] DeconvolutionData draw(emubayes::Rng& rng) const {
    DeconvolutionData data;
    data.truth = prior_root_ * rng.normals(dimension);
    data.observed = forward_ * data.truth;
    data.observed += std::sqrt(noise_variance) * rng.normals(outputs);
    // G times a draw from the prior has covariance Q, and needs no factor of it.
    const Eigen::VectorXd signal = prior_root_ * rng.normals(dimension);
    data.bias = forward_ * signal;
    return data;
  }

 private:
  static double bell(Eigen::Index offset, double width) {
    return std::exp(-0.5 * std::pow(static_cast<double>(offset) / width, 2));
  }

  Eigen::MatrixXd forward_;
  Eigen::MatrixXd prior_covariance_;
  Eigen::MatrixXd prior_root_;
  Eigen::MatrixXd emulator_covariance_;
};

}  // namespace paper

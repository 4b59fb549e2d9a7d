#pragma once

#include <cstddef>
#include <functional>
#include <limits>
#include <string>
#include <vector>

#include "emubayes/core/output_scale.hpp"
#include "emubayes/detail/config.hpp"

namespace emubayes {

using Index = Eigen::Index;
using Vector = Eigen::VectorXd;
using Matrix = Eigen::MatrixXd;

/// Plain sentences, each saying what is doubtful and what to do about it. Each ends with its code
/// in square brackets, which core/warning.hpp reads.
using Warnings = std::vector<std::string>;

/// What messages call the inputs and outputs. Without names they count from 1: "input 2".
struct Names {
  std::vector<std::string> inputs{};
  std::vector<std::string> outputs{};
};

/// A Gaussian prediction, one entry per output.
struct Moments {
  Vector mean{};
  Vector variance{};
};

/// A multivariate normal distribution.
struct Gaussian {
  Vector mean{};
  Matrix covariance{};
};

/// outputs = offset + weights * latent + noise, each on its own scale.
struct OutputMap {
  Vector offset{};
  Matrix weights{};                   ///< Outputs by latent functions.
  Matrix noise_covariance{};          ///< Of what the latent functions leave unexplained.
  std::vector<OutputScale> scales{};  ///< One per output, or none if all are linear.
  /// For noise that varies with the inputs: a further variance of each latent function. It ignores
  /// any entries of u after the inputs. It may be empty.
  std::function<Vector(const Vector& u)> latent_noise{};
};

namespace detail {

inline constexpr double infinity = std::numeric_limits<double>::infinity();
inline constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();

/// Eigen counts with signed integers and the standard containers with unsigned ones.
constexpr std::size_t to_size(Index i) { return static_cast<std::size_t>(i); }

void append(Warnings& to, const Warnings& more);

}  // namespace detail
}  // namespace emubayes

#ifndef EMUBAYES_SEPARATE_COMPILATION
#include "emubayes/core/detail/types.ipp"
#endif

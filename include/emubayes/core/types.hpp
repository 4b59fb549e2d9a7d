#pragma once

// GCC 12 warns falsely inside its own AVX-512 intrinsics, which Eigen uses (GCC bug 105593).
#if defined(__AVX512F__) && defined(__GNUC__) && __GNUC__ == 12
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wuninitialized"
#pragma GCC diagnostic ignored "-Wmaybe-uninitialized"
#include <immintrin.h>
#pragma GCC diagnostic pop
#endif

#include <Eigen/Core>
#include <cstddef>
#include <limits>
#include <string>
#include <vector>

#if defined(__FAST_MATH__) || defined(__ASSOCIATIVE_MATH__) || \
    (defined(__FINITE_MATH_ONLY__) && __FINITE_MATH_ONLY__)
#error \
    "emubayes cannot be built with -ffast-math or -Ofast: it relies on infinities, NaN checks and exact rounding"
#endif

// Clang has no macro for the parts of -ffast-math, but it refuses this pragma under them.
#if defined(__clang__) && defined(__x86_64__)
#pragma float_control(except, on, push)  // emubayes cannot be built with -ffast-math or its parts
#pragma float_control(pop)
#endif

namespace emubayes {

using Index = Eigen::Index;
using Vector = Eigen::VectorXd;
using Matrix = Eigen::MatrixXd;

/// Plain sentences, each saying what is doubtful and what to do about it.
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

/// outputs = offset + weights * latent + noise.
struct OutputMap {
  Vector offset{};
  Matrix weights{};           ///< Outputs by latent functions.
  Matrix noise_covariance{};  ///< Of what the latent functions leave unexplained.
};

namespace detail {

inline constexpr double infinity = std::numeric_limits<double>::infinity();
inline constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();

/// Eigen counts with signed integers and the standard containers with unsigned ones.
constexpr std::size_t to_size(Index i) { return static_cast<std::size_t>(i); }

inline void append(Warnings& to, const Warnings& more) {
  to.insert(to.end(), more.begin(), more.end());
}

}  // namespace detail
}  // namespace emubayes

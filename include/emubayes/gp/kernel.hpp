#pragma once

#include <concepts>
#include <numbers>
#include <string_view>

#include "emubayes/core/error.hpp"

namespace emubayes {

/// With r the distance after dividing each input by its length scale, the correlations are
///   exp(-r^2 / 2),   (1 + sqrt(5) r + 5 r^2 / 3) exp(-sqrt(5) r),   (1 + sqrt(3) r) exp(-sqrt(3)
///   r).
enum class KernelKind { squared_exponential, matern52, matern32 };

struct SquaredExponential {
  static constexpr KernelKind kind = KernelKind::squared_exponential;
};

struct Matern52 {
  static constexpr KernelKind kind = KernelKind::matern52;
};

struct Matern32 {
  static constexpr KernelKind kind = KernelKind::matern32;
};

template <class T>
concept Kernel =
    std::same_as<T, SquaredExponential> || std::same_as<T, Matern52> || std::same_as<T, Matern32>;

namespace detail {

/// Calls `use` with the kernel's type.
template <class Use>
decltype(auto) with_kernel(KernelKind kind, const Use& use) {
  if (kind == KernelKind::squared_exponential) return use(SquaredExponential{});
  if (kind == KernelKind::matern52) return use(Matern52{});
  require(kind == KernelKind::matern32, "kernel is ", static_cast<int>(kind),
          ", which is no kernel");
  return use(Matern32{});
}

inline std::string_view kernel_name(KernelKind kind) {
  if (kind == KernelKind::squared_exponential) return "squared_exponential";
  return kind == KernelKind::matern52 ? "matern52" : "matern32";
}

/// Stored coordinates include this factor, which leaves exp(-r^2) or exp(-r) in the correlation.
inline double kernel_scale(KernelKind kind) {
  if (kind == KernelKind::squared_exponential) return 1 / std::numbers::sqrt2;
  return kind == KernelKind::matern52 ? 2 * std::numbers::phi - 1 : std::numbers::sqrt3;
}

}  // namespace detail
}  // namespace emubayes

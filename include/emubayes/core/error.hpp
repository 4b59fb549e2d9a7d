#pragma once

#include <cmath>
#include <locale>
#include <sstream>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#include "emubayes/core/types.hpp"

namespace emubayes {

/// Bad input. The message gives the argument, its value and what is allowed.
class InputError : public std::invalid_argument {
 public:
  using std::invalid_argument::invalid_argument;
};

/// The progress callback stopped the work before there was anything to keep.
class Stopped : public std::runtime_error {
 public:
  Stopped() : std::runtime_error("stopped before any result was ready") {}
};

namespace detail {

/// Joins its arguments as text, whatever the global locale.
template <class... Parts>
std::string text(const Parts&... parts) {
  std::ostringstream out;
  out.imbue(std::locale::classic());
  (out << ... << parts);
  return out.str();
}

/// A number to three significant digits, for warnings.
inline std::string rounded(double value) {
  std::ostringstream out;
  out.imbue(std::locale::classic());
  out.precision(std::abs(value) >= 1e3 && std::abs(value) < 1e6 ? 6 : 3);
  out << (std::abs(value) >= 1e3 ? std::round(value) : value);
  return out.str();
}

template <class... Parts>
[[noreturn, gnu::cold, gnu::noinline]] void refuse(const Parts&... parts) {
  throw InputError(text(parts...));
}

template <class... Parts>
[[gnu::always_inline]] inline void require(bool condition, const Parts&... parts) {
  if (!condition) [[unlikely]]
    refuse(parts...);
}

/// "input 'speed'", or "input 3" where there are no names.
inline std::string label(std::string_view kind, const std::vector<std::string>& names, Index i) {
  return i < std::ssize(names) ? text(kind, " '", names[to_size(i)], "'") : text(kind, " ", i + 1);
}

[[noreturn, gnu::cold, gnu::noinline]] inline void refuse_size(std::string_view name, Index size,
                                                               Index expected) {
  refuse(name, " has size ", size, "; it must have size ", expected);
}

/// Cheap enough for a sampler's step.
[[gnu::always_inline]] inline void require_size(std::string_view name, Index size, Index expected) {
  if (size != expected) [[unlikely]]
    refuse_size(name, size, expected);
}

inline void require_at_least(std::string_view name, Index value, Index least) {
  require(value >= least, name, " is ", value, "; it must be at least ", least);
}

inline void require_positive(std::string_view name, double value) {
  require(std::isfinite(value) && value > 0, name, " is ", value,
          "; it must be finite and above 0");
}

inline void require_between(std::string_view name, double value, double low, double high) {
  require(value >= low && value <= high, name, " is ", value, "; it must be between ", low, " and ",
          high);
}

/// Larger values overflow when squared and summed. Simulators write them to mark a failed run.
inline constexpr double largest_value = 1e150;

inline bool is_usable(double value) { return std::abs(value) <= largest_value; }

inline void require_finite(std::string_view name, const Eigen::Ref<const Matrix>& values) {
  for (Index row = 0; row < values.rows(); ++row) {
    for (Index column = 0; column < values.cols(); ++column) {
      require(is_usable(values(row, column)), name, " has ", values(row, column), " at row ",
              row + 1, ", column ", column + 1, "; values must be finite and within +-1e150");
    }
  }
}

inline void require_positive(std::string_view name, const Vector& values) {
  for (Index i = 0; i < values.size(); ++i) {
    require(is_usable(values[i]) && values[i] > 0, name, " has ", values[i], " at entry ", i + 1,
            "; entries must be finite and above 0");
  }
}

/// A NaN passes: samplers count it as an invalid density.
inline void require_variances(std::string_view name, const Vector& values) {
  for (const double value : values)
    require(!(value < 0), name, " has ", value, "; no variance may be below 0");
}

inline void require_point(const Vector& u, Index dimension) {
  require_size("the point", u.size(), dimension);
  require_finite("the point", u);
}

inline void require_names(const Names& names, Index inputs, Index outputs) {
  if (!names.inputs.empty()) require_size("names.inputs", std::ssize(names.inputs), inputs);
  if (!names.outputs.empty()) require_size("names.outputs", std::ssize(names.outputs), outputs);
}

}  // namespace detail
}  // namespace emubayes

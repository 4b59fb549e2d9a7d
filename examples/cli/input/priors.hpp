#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <optional>
#include <string>
#include <vector>

#include "cli/console.hpp"
#include "cli/engine.hpp"
#include "support/bad_input.hpp"

namespace cli {

enum class Role { sampled, control, fixed };

/// One row of the priors, and the scale on which it is emulated and sampled.
struct Input {
  std::string name{};
  bool log = false;

  Role role = Role::sampled;

  /// Its prior on that scale; for a control, uniform over its range. None if it is fixed.
  std::optional<eb::Marginal> law{};

  // The prior's support, in the user's units. For a fixed input, both are its value.
  double lower = -std::numeric_limits<double>::infinity();
  double upper = std::numeric_limits<double>::infinity();

  support::Place place{};  ///< Its row in the priors file.

  [[nodiscard]] double scaled(double value) const { return log ? std::log(value) : value; }

  /// Rounding never takes it outside the support.
  [[nodiscard]] double unscaled(double value) const {
    return log ? std::clamp(std::exp(value), lower, upper) : value;
  }

  /// What the library calls it, so that its messages say which scale they are on.
  [[nodiscard]] std::string scaled_name() const { return log ? "log(" + name + ")" : name; }
};

using Inputs = std::vector<Input>;

Inputs read_priors(const std::string& file, Messages& messages);

/// On the emulator's scale.
Prior make_prior(const Inputs& inputs);

Inputs with_role(const Inputs& inputs, Role role);

Strings names_of(const Inputs& inputs);

/// From the emulator's scale to the user's units. One point per row.
eb::Matrix unscaled(const Inputs& inputs, eb::Matrix points);

/// Those columns of a matrix, in that order.
eb::Matrix pick_columns(const eb::Matrix& all, const std::vector<eb::Index>& columns);

/// One column's entries.
std::vector<double> column_of(const eb::Matrix& all, eb::Index column);

/// Eigen counts with signed integers and the standard containers with unsigned ones.
inline eb::Index as_index(std::size_t i) { return static_cast<eb::Index>(i); }

}  // namespace cli

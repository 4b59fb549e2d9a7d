#pragma once

#include <optional>

#include "emubayes/core/types.hpp"
#include "emubayes/gp/fit.hpp"
#include "emubayes/gp/fit_options.hpp"
#include "emubayes/gp/gaussian_process.hpp"
#include "emubayes/gp/validation.hpp"

namespace emubayes {

struct ComponentOptions {
  /// How many to keep, if the outputs have that many. By default, the fewest that hold
  /// `variance_kept`, up to `max_components`.
  std::optional<Index> components{};
  double variance_kept = 0.9999;  ///< Of the outputs, each scaled to variance 1.
  Index max_components = 20;
  /// Hyperparameters and components fitted to few runs flatter those runs. For 10 to 400 runs,
  /// this fits them again in five folds, and widens the emulator's error to what the held-out runs
  /// show. Unless `components` is set, it also treats unpredictable components and outputs as
  /// noise.
  bool cross_validate = true;
};

/// One GP per principal component of the standardised outputs (Higdon et al. 2008). Unlike one GP
/// per output, this lets the emulator's errors be correlated between outputs, as they are for real
/// simulators.
GaussianProcess fit_principal_components(const Matrix& inputs, const Matrix& outputs,
                                         const FitOptions& options = {},
                                         const ComponentOptions& components = {});

}  // namespace emubayes

#ifndef EMUBAYES_SEPARATE_COMPILATION
#include "emubayes/emulator/detail/principal_components.ipp"
#endif

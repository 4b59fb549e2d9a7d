#pragma once

#include <optional>

#include "emubayes/core/types.hpp"
#include "emubayes/diagnostics/gap.hpp"
#include "emubayes/sampler/result.hpp"

namespace emubayes {

/// How the inner sampler fared. R-hat cannot show this.
struct InnerHealth {
  Index particles = 0;
  double temperatures = 0;  ///< The mean per trajectory, with 0 where weights alone served.
  double collapsed = 0;     ///< The share of trajectories whose particles ended mostly as copies.
  /// The sd of log Z(f) between runs on one trajectory. Above 0.5, modes may be misweighted.
  double log_evidence_noise = 0;
  bool healthy = false;  ///< False too if it could not be checked.
};

struct EpResult : SampleResult {
  Vector log_evidences{};  ///< log Z(f) for each trajectory.
  InnerHealth health{};
  std::optional<GapReport> gap{};  ///< None if it was not asked for, or was stopped.
};

}  // namespace emubayes

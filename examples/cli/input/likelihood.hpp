#pragma once

#include "cli/input/runs.hpp"

namespace cli {

/// The likelihood for a --log-likelihood or --log-posterior column, with any --clip.
LogDensity make_log_density(const Settings& settings, const Inputs& inputs, const Runs& runs,
                            Messages& messages);

}  // namespace cli

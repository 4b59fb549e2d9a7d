#pragma once

#include <vector>

#include "cli/console.hpp"
#include "cli/engine.hpp"
#include "support/bad_input.hpp"

namespace cli {

struct Observations {
  Strings names;
  std::vector<support::Place> places;  ///< Of the names.
  eb::GaussianLikelihood likelihood;
};

/// With a covariance file, which may be empty for none, the column of sds is not used.
Observations read_observations(const std::string& file, const std::string& covariance_file,
                               Messages& messages);

}  // namespace cli

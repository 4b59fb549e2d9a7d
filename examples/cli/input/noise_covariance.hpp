#pragma once

#include <string>

#include "cli/input/observations.hpp"

namespace cli {

/// A row and a column for each row of the observations that has a value. If each output has one
/// row, they are found by name. With repeats or controls they follow the observations' rows.
eb::Matrix read_noise_covariance(const std::string& file, const ObservationTable& observations,
                                 Messages& messages);

}  // namespace cli

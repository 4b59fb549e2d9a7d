#pragma once

#include <string>
#include <vector>

#include "paper/study/record.hpp"

namespace paper {

/// One row per replicate of each case, failed ones too, with a column per "method:metric".
std::string replicates_csv(const Results& results);

/// case,method,metric,median,q5,q95 over the replicates that did not fail.
std::string summary_csv(const Results& results);

/// For the terminal: each case's counts and CPU time, and the summary of the chosen metrics.
std::string summary_text(const Results& results, const std::vector<std::string>& metrics);

}  // namespace paper

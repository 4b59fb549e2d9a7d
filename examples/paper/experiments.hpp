#pragma once

#include <vector>

#include "paper/study/experiment.hpp"

namespace paper {

/// The program's subcommands, with their default settings.
std::vector<Experiment> experiments();

}  // namespace paper

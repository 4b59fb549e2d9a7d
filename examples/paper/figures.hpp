#pragma once

#include <string>
#include <vector>

#include "paper/study/experiment.hpp"

namespace paper {

std::vector<OutputFile> deconvolution_figures(const Results& results, const Settings& settings);
std::vector<OutputFile> vsem_figures(const Results& results, const Settings& settings);
std::vector<OutputFile> pde_figures(const Results& results, const Settings& settings);
std::vector<OutputFile> sequential_figures(const Results& results, const Settings& settings);

/// In how many replicates the suggested runs came closer, by each distance.
std::string sequential_conclusion(const Results& results);

}  // namespace paper

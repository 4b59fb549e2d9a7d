#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "paper/study/record.hpp"
#include "support/plot/plot.hpp"

// The kinds of plot that several experiments share.
namespace paper {

/// A method as a figure shows it.
struct Series {
  std::string method{};
  std::string label{};
  support::Colour colour = support::Colour::blue;
};

/// `subject`, with the number of replicates and of any that failed.
std::string figure_title(const std::string& subject, const Results& results);

/// Coverage against the credible level: the median, and the middle 90% of the replicates.
support::Panel coverage_panel(const Results& results, std::size_t case_index,
                              const std::string& title, const std::vector<Series>& methods);

/// The plug-in, the EUP and the EP.
std::vector<Series> three_posteriors();

/// A box per sampler, with whiskers at 5% and 95%: the EUP, the independent cut, RKpCN without and
/// with anchors at each rho, and `last`, whose tick reads `last_tick`.
support::Panel sampler_panel(const Results& results, std::size_t case_index,
                             const std::string& metric, const Series& last,
                             const std::string& last_tick);

}  // namespace paper

#pragma once

#include <string>

#include "cli/report/calibration.hpp"

namespace cli {

/// One HTML page with no scripts and no links to other files.
std::string report_html(const Calibration& calibration, const Messages& messages);

}  // namespace cli

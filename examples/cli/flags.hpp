#pragma once

#include <optional>

#include "cli/settings.hpp"

namespace cli {

/// Returns nothing once it has printed the help or the version. Bad flags throw `BadInput`.
std::optional<Settings> parse_flags(int argc, const char* const* argv);

}  // namespace cli

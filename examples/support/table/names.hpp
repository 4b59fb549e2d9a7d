#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "support/bad_input.hpp"

namespace support {

/// Finds `name` exactly, or else in another letter case. Throws `BadInput` at `place` if that
/// gives several. `kind` says what the names are, as in "column" or "distribution".
std::optional<std::size_t> find_name(const std::vector<std::string>& names, std::string_view name,
                                     std::string_view kind = "name", const Place& place = {});

/// As `find_name`, but an absent name throws too, with the nearest match.
std::size_t match_name(const std::vector<std::string>& names, std::string_view name,
                       std::string_view kind = "name", const Place& place = {});

/// The name that is fewest edits away, if it is near enough to be a misspelling.
std::optional<std::size_t> nearest_name(const std::vector<std::string>& names,
                                        std::string_view name);

}  // namespace support

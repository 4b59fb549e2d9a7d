#pragma once

#include <cstddef>
#include <string>
#include <string_view>

#include "support/table/layout.hpp"

namespace support {

/// A product of known symbols, such as mg/L or (m s^-1), or any text in square brackets.
bool is_known_unit(std::string cell);

/// The line of a row of units directly under the header, or zero. A skipped row is data lost, so
/// the row must show that it holds units: a row that merely lacks numbers does not count.
std::size_t find_units_row(std::string_view text, const Layout& layout);

}  // namespace support

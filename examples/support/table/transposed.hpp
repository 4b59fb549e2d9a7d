#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "support/table/layout.hpp"

namespace support {

/// A transposed table, turned the usual way round.
struct TurnedTable {
  std::string text;  ///< Line n holds the file's column n. The first is empty: see `layout`.
  Layout layout;
  std::vector<std::size_t> name_lines;  ///< The file's line for each of the layout's names.
};

/// Nothing, unless the first column holds more of the expected names than the header that `usual`
/// found. Throws `BadInput` for a transposed table that cannot be turned.
std::optional<TurnedTable> turn_if_transposed(std::string_view text, const Layout& usual,
                                              const TableHints& hints, const std::string& file);

}  // namespace support

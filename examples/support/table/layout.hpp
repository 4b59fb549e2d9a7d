#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace support {

/// What the caller knows of a table's columns. Neither list makes a column required.
struct TableHints {
  std::vector<std::string> expected{};  ///< Names that tell the header from a title.
  std::vector<std::string> optional{};  ///< Last columns, which a row may stop short of.
};

/// How a file is split, and where its header is.
struct Layout {
  char delimiter = ',';
  std::size_t header_line = 0;  ///< Zero if no row could be a header.
  std::vector<std::string> names;
};

/// Tries each delimiter on the first rows, and keeps the reading that is most like a table.
Layout detect_layout(std::string_view text, const TableHints& hints);

}  // namespace support

#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace support {

/// Turns UTF-8, UTF-16 or Windows-1252 into UTF-8 with `\n` line ends and no byte-order mark.
/// Adds a note when it has to assume a code page, and throws `BadInput` for what is not text.
std::string decode_text(std::string_view bytes, const std::string& file,
                        std::vector<std::string>& notes);

}  // namespace support

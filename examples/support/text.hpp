#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace support {

/// What `next_character` returns for a byte that is not part of valid UTF-8.
inline constexpr char32_t invalid_character = 0x110000;

/// Decodes the UTF-8 character at `at`, which must be inside `text`, and moves past it.
char32_t next_character(std::string_view text, std::size_t& at);

/// Appends a character as UTF-8; an invalid one becomes U+FFFD.
void append_character(std::string& text, char32_t character);

std::size_t count_characters(std::string_view text);

/// Removes white space, no-break and zero-width spaces included, from both ends.
std::string_view trim(std::string_view text);

/// Lower case for Latin-1, Greek and Cyrillic letters, whatever the locale.
std::string fold_case(std::string_view text);

/// At most `limit` characters. The middle gives way, since names often differ only at the end.
std::string shorten(std::string_view text, std::size_t limit);

/// For HTML and XML, in content or in a quoted attribute. Control characters and invalid bytes
/// become U+FFFD.
std::string escape_markup(std::string_view text);

/// One line with no escape sequences: controls, direction overrides and invalid bytes are spelt
/// out, as in `\x1b`.
std::string terminal_safe(std::string_view text);

/// A user's text for a message: shortened, safe for a terminal, and in double quotes.
std::string in_quotes(std::string_view text);

}  // namespace support

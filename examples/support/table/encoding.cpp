#include "support/table/encoding.hpp"

#include <algorithm>

#include "support/bad_input.hpp"
#include "support/text.hpp"

namespace support {
namespace {

std::string from_utf16(std::string_view bytes, bool big_endian, const std::string& file) {
  if (bytes.size() % 2 != 0) throw BadInput({file}, "the UTF-16 text is cut short; save it again");
  const auto unit = [&](std::size_t at) {
    const char32_t first = static_cast<unsigned char>(bytes[at]);
    const char32_t second = static_cast<unsigned char>(bytes[at + 1]);
    return static_cast<char32_t>(big_endian ? (first << 8U) | second : (second << 8U) | first);
  };
  std::string text;
  for (std::size_t at = 0; at < bytes.size(); at += 2) {
    char32_t c = unit(at);
    if (c >> 10U == 0x36 && at + 2 < bytes.size() && unit(at + 2) >> 10U == 0x37) {
      at += 2;
      c = 0x10000 + ((c & 0x3FFU) << 10U) + (unit(at) & 0x3FFU);
    }
    append_character(text, c);
  }
  return text;
}

// Valid UTF-8 is kept only if all of the file is valid, or a byte-order mark declares it.
std::string from_bytes(std::string_view bytes, const std::string& file,
                       std::vector<std::string>& notes) {
  std::size_t at = 0;
  bool valid = true;
  while (valid && at < bytes.size()) valid = next_character(bytes, at) != invalid_character;
  if (valid) return std::string(bytes);
  if (bytes.starts_with("\uFEFF")) {
    const auto line = static_cast<std::size_t>(std::ranges::count(bytes.substr(0, at), '\n')) + 1;
    throw BadInput({file, line}, "the file is marked as UTF-8, but this row is not; save it again");
  }
  notes.emplace_back("the file is not UTF-8, and was read as Windows-1252");
  constexpr std::u32string_view from_0x80 =
      U"€\uFFFD‚ƒ„…†‡ˆ‰Š‹Œ\uFFFDŽ\uFFFD\uFFFD‘’“”•–—˜™š›œ\uFFFDžŸ";
  static_assert(from_0x80.size() == 32);
  std::string text;
  for (const char byte : bytes) {
    const char32_t c = static_cast<unsigned char>(byte);
    append_character(text, c >= 0x80 && c < 0xA0 ? from_0x80[c - 0x80] : c);
  }
  return text;
}

std::string to_utf8(std::string_view bytes, const std::string& file,
                    std::vector<std::string>& notes) {
  if (bytes.starts_with("\xFF\xFE")) return from_utf16(bytes, false, file);
  if (bytes.starts_with("\xFE\xFF")) return from_utf16(bytes, true, file);
  // Without a mark, UTF-16 shows as a zero in every other byte of digits and separators.
  const std::size_t pairs = std::min<std::size_t>(bytes.size() / 2, 2048);
  std::size_t even = 0;
  std::size_t odd = 0;
  for (std::size_t i = 0; i < pairs; ++i) {
    if (bytes[2 * i] == '\0') ++even;
    if (bytes[2 * i + 1] == '\0') ++odd;
  }
  if (2 * std::max(even, odd) > pairs) return from_utf16(bytes, even > odd, file);
  return from_bytes(bytes, file, notes);
}

}  // namespace

std::string decode_text(std::string_view bytes, const std::string& file,
                        std::vector<std::string>& notes) {
  if (bytes.starts_with("PK\x03\x04") || bytes.starts_with("\xD0\xCF\x11\xE0")) {
    throw BadInput({file}, "this is a workbook or a zip archive; save the sheet as CSV");
  }
  if (bytes.starts_with("\x1F\x8B")) throw BadInput({file}, "this is compressed; unpack it first");
  const std::string decoded = to_utf8(bytes, file, notes);
  std::string_view rest = decoded;
  while (rest.starts_with("\uFEFF")) rest.remove_prefix(3);
  while (rest.ends_with('\x1A')) rest.remove_suffix(1);  // The end-of-file mark of DOS.
  if (rest.find('\0') != std::string_view::npos) {
    throw BadInput({file}, "this is not text in UTF-8, UTF-16 or Windows-1252; save it as CSV");
  }
  std::string text;
  text.reserve(rest.size());
  for (std::size_t at = 0; at < rest.size(); ++at) {
    text += rest[at] == '\r' ? '\n' : rest[at];
    if (rest[at] == '\r' && at + 1 < rest.size() && rest[at + 1] == '\n') ++at;
  }
  return text;
}

}  // namespace support

#include "support/text.hpp"

#include <array>
#include <charconv>
#include <cstdint>

namespace support {
namespace {

bool is_scalar_value(char32_t c) { return c < 0xD800 || (c > 0xDFFF && c < invalid_character); }

bool is_unprintable(char32_t c) {
  return c < 0x20 || (c >= 0x7F && c < 0xA0) || (c >= 0x2028 && c <= 0x202E) ||
         (c >= 0x2066 && c <= 0x2069) || c == 0xFFFE || c == 0xFFFF || c == invalid_character;
}

}  // namespace

char32_t next_character(std::string_view text, std::size_t& at) {
  const auto lead = static_cast<unsigned char>(text[at++]);
  if (lead < 0x80) return lead;
  const std::size_t extra = lead >= 0xF0 ? 3 : lead >= 0xE0 ? 2 : 1;
  if (lead < 0xC2 || lead > 0xF4 || at + extra > text.size()) return invalid_character;
  char32_t c = lead & (0x3FU >> extra);
  for (std::size_t i = 0; i < extra; ++i) {
    const auto byte = static_cast<unsigned char>(text[at + i]);
    if ((byte & 0xC0U) != 0x80) return invalid_character;
    c = (c << 6U) | (byte & 0x3FU);
  }
  constexpr std::array<char32_t, 4> smallest{0, 0x80, 0x800, 0x10000};
  if (c < smallest[extra] || !is_scalar_value(c)) return invalid_character;
  at += extra;
  return c;
}

void append_character(std::string& text, char32_t character) {
  const char32_t c = is_scalar_value(character) ? character : U'\uFFFD';
  const unsigned extra = c < 0x80 ? 0 : c < 0x800 ? 1 : c < 0x10000 ? 2 : 3;
  constexpr std::array<unsigned, 4> lead{0, 0xC0, 0xE0, 0xF0};
  text += static_cast<char>(lead[extra] | (c >> (6 * extra)));
  for (unsigned i = extra; i > 0; --i) {
    text += static_cast<char>(0x80U | ((c >> (6 * (i - 1))) & 0x3FU));
  }
}

std::size_t count_characters(std::string_view text) {
  std::size_t count = 0;
  for (std::size_t at = 0; at < text.size(); ++count) next_character(text, at);
  return count;
}

std::string_view trim(std::string_view text) {
  const auto visible = [](char c) { return c > ' ' && c <= '~'; };
  static constexpr std::array<std::string_view, 10> spaces{
      " ", "\t", "\n", "\r", "\f", "\u00A0", "\u202F", "\u200B", "\u3000", "\uFEFF"};
  for (std::size_t before = 0; before != text.size() && !text.empty();) {
    if (visible(text.front()) && visible(text.back())) break;
    before = text.size();
    for (const std::string_view space : spaces) {
      while (text.starts_with(space)) text.remove_prefix(space.size());
      while (text.ends_with(space)) text.remove_suffix(space.size());
    }
  }
  return text;
}

std::string fold_case(std::string_view text) {
  std::string folded;
  for (std::size_t at = 0; at < text.size();) {
    char32_t c = next_character(text, at);
    if ((c >= 'A' && c <= 'Z') || (c >= 0xC0 && c <= 0xDE && c != 0xD7) ||
        (c >= 0x391 && c <= 0x3A9) || (c >= 0x410 && c <= 0x42F)) {
      c += 0x20;
    }
    if (c == 0xDF) {  // In capitals, the sharp s is SS.
      folded += "ss";
      continue;
    }
    append_character(folded, c == 0xB5 ? U'\u03BC' : c);  // The micro sign is mu.
  }
  return folded;
}

std::string shorten(std::string_view text, std::size_t limit) {
  const std::size_t count = count_characters(text);
  if (count <= limit) return std::string(text);
  if (limit == 0) return {};
  const std::size_t head = limit / 2;
  const std::size_t tail = limit - 1 - head;
  std::string result;
  for (std::size_t at = 0, i = 0; at < text.size(); ++i) {
    const char32_t c = next_character(text, at);
    if (i == head) result += "\u2026";
    if (i < head || i >= count - tail) append_character(result, c);
  }
  return result;
}

std::string escape_markup(std::string_view text) {
  std::string result;
  for (std::size_t at = 0; at < text.size();) {
    const char32_t c = next_character(text, at);
    if (c == '&') {
      result += "&amp;";
    } else if (c == '<') {
      result += "&lt;";
    } else if (c == '>') {
      result += "&gt;";
    } else if (c == '"') {
      result += "&quot;";
    } else if (c == '\'') {
      result += "&#39;";
    } else {
      append_character(result, is_unprintable(c) && c != '\n' && c != '\t' ? U'\uFFFD' : c);
    }
  }
  return result;
}

std::string terminal_safe(std::string_view text) {
  std::string result;
  for (std::size_t at = 0; at < text.size();) {
    const auto byte = static_cast<unsigned char>(text[at]);
    const char32_t c = next_character(text, at);
    if (!is_unprintable(c)) {
      append_character(result, c);
      continue;
    }
    const std::uint32_t code = c == invalid_character ? byte : static_cast<std::uint32_t>(c);
    std::array<char, 8> digits{};
    result += code < 0x10 ? "\\x0" : code < 0x100 ? "\\x" : "\\u";
    result.append(digits.data(), std::to_chars(digits.data(), digits.data() + 8, code, 16).ptr);
  }
  return result;
}

std::string in_quotes(std::string_view text) {
  return '"' + terminal_safe(shorten(text, 60)) + '"';
}

}  // namespace support

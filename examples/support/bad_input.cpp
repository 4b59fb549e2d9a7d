#include "support/bad_input.hpp"

#include <utility>

#include "support/text.hpp"

namespace support {
namespace {

std::string describe_fault(const Place& place, const std::string& cause) {
  std::string where = place.file;
  const auto add = [&](const std::string& part) { where += (where.empty() ? "" : ", ") + part; };
  if (place.row > 0) add("row " + std::to_string(place.row));
  if (place.column_number > 0) {
    if (!place.column.empty()) where += " (" + in_quotes(place.column) + ")";
    add("column " + std::to_string(place.column_number));
  } else if (!place.column.empty()) {
    add("column " + in_quotes(place.column));
  }
  return terminal_safe(where.empty() ? cause : where + ": " + cause);
}

}  // namespace

BadInput::BadInput(Place place, std::string cause)
    : std::runtime_error(describe_fault(place, cause)),
      place_(std::move(place)),
      cause_(std::move(cause)) {}

}  // namespace support

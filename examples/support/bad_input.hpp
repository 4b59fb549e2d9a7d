#pragma once

#include <cstddef>
#include <stdexcept>
#include <string>

namespace support {

/// Where a fault lies. Parts that are empty or zero are left out of the message.
struct Place {
  std::string file{};
  std::size_t row = 0;  ///< The line number in the file, from 1.
  std::string column{};
  /// Set for a transposed table alone, and from 1. `column` is then the name that begins the row.
  std::size_t column_number = 0;
};

/// A fault that the user can mend. `what()` is safe to print on a terminal, and reads
/// `runs.csv, row 3, column "x": cause`.
class BadInput : public std::runtime_error {
 public:
  explicit BadInput(const std::string& cause) : BadInput({}, cause) {}
  BadInput(Place place, std::string cause);

  const Place& place() const { return place_; }
  const std::string& cause() const { return cause_; }

 private:
  Place place_;
  std::string cause_;
};

}  // namespace support

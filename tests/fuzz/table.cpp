// A libFuzzer target: any bytes give a table or BadInput, and a table survives being written.
#include <cmath>
#include <cstdint>
#include <cstdlib>

#include "support/table/csv_writer.hpp"
#include "support/table/table.hpp"
#include "support/text.hpp"

namespace {

void require(bool condition) {
  if (!condition) std::abort();
}

void check_cell(const support::Table& table, std::size_t row, std::size_t column) {
  const std::string_view cell = table.text(row, column);
  require(support::unguard_formula(support::guard_formula(cell)) == cell);
  require(support::escape_markup(cell).find_first_of("<>\"") == std::string::npos);
  try {
    const auto value = table.optional_number(row, column);
    if (!value) return;
    require(std::isfinite(*value));
    support::CsvWriter csv({"x"});
    csv.number(*value).end_row();
    require(support::Table::parse(csv.str(), "copy").optional_number(0, 0) == value);
  } catch (const support::BadInput& error) {
    const support::Place& place = error.place();
    require(place.file == "input" && place.row > 0);
    require((table.transposed() ? place.column_number : place.row) == table.position(row));
  }
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  const std::string_view bytes(reinterpret_cast<const char*>(data), size);
  const support::TableHints priors{{"name", "a", "b"}, {"lower", "upper"}};
  try {
    const auto table =
        support::Table::parse(bytes, "input", size % 2 == 0 ? priors : support::TableHints{});
    require(table.rows() > 0 && table.columns() > 0);
    for (std::size_t row = 0; row < table.rows(); ++row) {
      for (std::size_t column = 0; column < table.columns(); ++column) {
        check_cell(table, row, column);
      }
    }
    require(table.column("name") < table.columns());
  } catch (const support::BadInput& error) {
    require(std::string_view(error.what()).find('\x1b') == std::string_view::npos);
  }
  return 0;
}

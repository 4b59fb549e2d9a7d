#include "cli/input/noise_covariance.hpp"

#include <algorithm>
#include <cmath>
#include <optional>
#include <string_view>

#include "support/number.hpp"
#include "support/text.hpp"

namespace cli {
namespace {

using support::BadInput;
using support::format_number;

/// Where each observation is in the covariance's table.
struct CovariancePlaces {
  Columns rows, columns;
};

bool is_text(std::string_view cell) {
  return support::parse_number(cell).kind == support::ParsedNumber::Kind::text;
}

// The rows are named by a column of names, or else follow the header's order.
Strings covariance_row_names(const support::Table& table, const Columns& used) {
  std::optional<std::size_t> label_column;
  for (std::size_t column = 0; column < table.columns(); ++column) {
    if (std::ranges::find(used, column) != used.end()) continue;
    const bool named = support::fold_case(table.names()[column]) == "name";
    if (named || (!label_column && is_text(table.text(0, column)))) label_column = column;
  }
  if (label_column) return read_names(table, *label_column);
  if (table.columns() != table.rows()) {
    throw BadInput({table.file()},
                   "the noise covariance has " + counted(as_index(table.rows()), "row") + " and " +
                       counted(as_index(table.columns()), "column") + "; it must be square");
  }
  // An index of 0, 1, 2 or 1, 2, 3 only counts the rows.
  const Strings& labels = table.row_labels();
  const bool named = std::ranges::any_of(labels, is_text);
  const bool same = std::ranges::is_permutation(labels, table.names());
  return named || same ? labels : table.names();
}

CovariancePlaces places_by_name(const support::Table& table, const Strings& names,
                                Messages& messages) {
  CovariancePlaces places{{}, find_columns(table, names)};
  const Strings row_names = covariance_row_names(table, places.columns);
  if (table.rows() > names.size()) {
    messages.note(table.file() + ": ignoring " +
                  counted(as_index(table.rows() - names.size()), "output") +
                  " with no observation");
  }
  for (const std::string& name : names)
    places.rows.push_back(support::match_name(row_names, name, "row", {table.file()}));
  return places;
}

CovariancePlaces places_in_order(const support::Table& table,
                                 const ObservationTable& observations) {
  const std::size_t all = observations.table().rows();
  const std::size_t labels = table.columns() > table.rows() && is_text(table.text(0, 0)) ? 1 : 0;
  const bool with_missing = table.rows() == all;
  if (table.columns() != table.rows() + labels ||
      (!with_missing && table.rows() != observations.rows().size())) {
    throw BadInput({table.file()},
                   "the noise covariance has " + counted(as_index(table.rows()), "row") + " and " +
                       counted(as_index(table.columns() - labels), "column") +
                       " below its header; with repeats or controls it needs one of each for all " +
                       std::to_string(all) + " rows of " + observations.table().file() +
                       ", in their order");
  }
  CovariancePlaces places;
  for (const std::size_t row : observations.rows()) {
    places.rows.push_back(with_missing ? row : places.rows.size());
    places.columns.push_back(places.rows.back() + labels);
  }
  return places;
}

}  // namespace

eb::Matrix read_noise_covariance(const std::string& file, const ObservationTable& observations,
                                 Messages& messages) {
  Strings names;
  for (const std::size_t row : observations.rows()) names.push_back(observations.name(row));
  const support::Table table = read_table(file, {observations.outputs()}, messages);
  const bool repeats = observations.outputs().size() < observations.table().rows();
  const auto is_named = [&](const std::string& name) {
    return table.find_column(name).has_value();
  };
  const bool by_name =
      !repeats && (!observations.has_controls() || std::ranges::all_of(names, is_named));
  const CovariancePlaces places =
      by_name ? places_by_name(table, names, messages) : places_in_order(table, observations);
  const auto entry = [&](std::size_t i, std::size_t j) {
    return table.number(places.rows[i], places.columns[j]);
  };
  eb::Matrix covariance(std::ssize(names), std::ssize(names));
  for (std::size_t i = 0; i < names.size(); ++i) {
    if (entry(i, i) <= 0) {
      throw BadInput(table.place(places.rows[i], places.columns[i]),
                     "the variance is " + format_number(entry(i, i)) + "; it must be above 0");
    }
    for (std::size_t j = 0; j <= i; ++j) {
      const double mean = 0.5 * (entry(i, j) + entry(j, i));
      if (std::abs(entry(i, j) - mean) > 1e-6 * std::sqrt(entry(i, i)) * std::sqrt(entry(j, j))) {
        throw BadInput(table.place(places.rows[i], places.columns[j]),
                       "the noise covariance is not symmetric: this is " +
                           format_number(entry(i, j)) + ", but " + table.where(places.rows[j]) +
                           ", column " + support::in_quotes(table.names()[places.columns[i]]) +
                           " is " + format_number(entry(j, i)));
      }
      covariance(as_index(i), as_index(j)) = covariance(as_index(j), as_index(i)) = mean;
    }
  }
  return covariance;
}

}  // namespace cli

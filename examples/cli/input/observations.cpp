#include "cli/input/observations.hpp"

#include <algorithm>
#include <cmath>
#include <optional>
#include <string_view>
#include <utility>

#include "cli/input/columns.hpp"
#include "cli/input/priors.hpp"
#include "support/number.hpp"
#include "support/text.hpp"

namespace cli {
namespace {

using support::BadInput;
using support::format_number;

eb::Vector read_sds(const support::Table& table, std::size_t column) {
  eb::Vector sds(as_index(table.rows()));
  for (std::size_t row = 0; row < table.rows(); ++row) {
    const double sd = table.number(row, column);
    if (sd < 1e-150) {
      throw BadInput(
          table.place(row, column),
          "the sd is " + format_number(sd) + "; it must be above " + (sd > 0 ? "1e-150" : "0"));
    }
    sds[as_index(row)] = sd;
  }
  return sds;
}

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

eb::Matrix read_covariance(const std::string& file, const Strings& names, Messages& messages) {
  const support::Table table = read_table(file, {names}, messages);
  const Columns columns = find_columns(table, names);
  const Strings row_names = covariance_row_names(table, columns);
  if (table.rows() > names.size()) {
    messages.note(file + ": ignoring " + counted(as_index(table.rows() - names.size()), "output") +
                  " with no observation");
  }
  Columns rows;
  rows.reserve(names.size());
  for (const std::string& name : names) {
    rows.push_back(support::match_name(row_names, name, "row", {file}));
  }
  const auto entry = [&](std::size_t i, std::size_t j) {
    return table.number(rows[i], columns[j]);
  };
  eb::Matrix covariance(std::ssize(names), std::ssize(names));
  for (std::size_t i = 0; i < names.size(); ++i) {
    if (entry(i, i) <= 0) {
      throw BadInput(table.place(rows[i], columns[i]),
                     "the variance is " + format_number(entry(i, i)) + "; it must be above 0");
    }
    for (std::size_t j = 0; j <= i; ++j) {
      const double mean = 0.5 * (entry(i, j) + entry(j, i));
      if (std::abs(entry(i, j) - mean) > 1e-6 * std::sqrt(entry(i, i)) * std::sqrt(entry(j, j))) {
        throw BadInput(table.place(rows[i], columns[j]),
                       "the noise covariance is not symmetric: this is " +
                           format_number(entry(i, j)) + ", but row " +
                           std::to_string(table.line(rows[j])) + ", column " +
                           support::in_quotes(names[i]) + " is " + format_number(entry(j, i)));
      }
      covariance(as_index(i), as_index(j)) = covariance(as_index(j), as_index(i)) = mean;
    }
  }
  return covariance;
}

}  // namespace

Observations read_observations(const std::string& file, const std::string& covariance_file,
                               Messages& messages) {
  const support::Table table = read_table(file, {{"name", "value", "sd"}}, messages);
  Columns used = find_columns(table, {"name", "value"});
  if (covariance_file.empty()) used.push_back(table.column("sd"));
  note_ignored(table, used, messages);

  const Strings names = read_names(table, used[0]);
  std::vector<support::Place> places;
  eb::Vector values(std::ssize(names));
  for (std::size_t row = 0; row < table.rows(); ++row) {
    places.push_back(table.place(row, used[0]));
    try {
      values[as_index(row)] = table.number(row, used[1]);
    } catch (const BadInput& fault) {
      if (table.optional_number(row, used[1])) throw;
      throw BadInput(fault.place(), fault.cause() +
                                        ". For an output with no observation, remove the row and "
                                        "name it with --unobserved");
    }
  }
  if (covariance_file.empty()) {
    return {names, places, eb::GaussianLikelihood::with_sd(values, read_sds(table, used[2]))};
  }
  eb::Matrix covariance = read_covariance(covariance_file, names, messages);
  try {
    return {names, places, eb::GaussianLikelihood::with_covariance(values, std::move(covariance))};
  } catch (const eb::InputError& error) {
    throw BadInput({covariance_file}, error.what());
  }
}

}  // namespace cli

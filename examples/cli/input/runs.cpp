#include "cli/input/runs.hpp"

#include <vector>

#include "support/number.hpp"
#include "support/text.hpp"

namespace cli {
namespace {

using support::BadInput;

double read_input(const support::Table& table, std::size_t row, std::size_t column,
                  const Input& input) {
  const double value = table.number(row, column);
  if (input.log && value <= 0) {
    throw BadInput(table.place(row, column),
                   "the value is " + support::format_number(value) +
                       "; it must be above 0, since this input is on the log scale");
  }
  return value;
}

bool has_failed(const support::Table& table, std::size_t row, const Columns& columns,
                bool drop_failed) {
  for (const std::size_t column : columns) {
    if (table.optional_number(row, column)) continue;
    if (drop_failed) return true;
    const std::string_view cell = table.text(row, column);
    throw BadInput(table.place(row, column),
                   (cell.empty() ? "the cell is empty"
                                 : support::in_quotes(cell) + " is a missing or failed value") +
                       "; fill it in, or leave out failed runs with --drop-failed");
  }
  return false;
}

// Appends each run's inputs and outputs to `values`.
void read_run_file(const std::string& file, const Inputs& inputs, const Strings& names,
                   bool drop_failed, std::vector<double>& values, Messages& messages) {
  const support::Table table = read_table(file, {names}, messages);
  const Columns columns = find_columns(table, names);
  note_ignored(table, columns, messages);
  std::ptrdiff_t dropped = 0;
  std::string lines;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    if (has_failed(table, row, columns, drop_failed)) {
      if (++dropped <= 10) lines += (dropped > 1 ? ", " : "") + std::to_string(table.line(row));
      continue;
    }
    for (std::size_t j = 0; j < columns.size(); ++j) {
      values.push_back(j < inputs.size() ? read_input(table, row, columns[j], inputs[j])
                                         : table.number(row, columns[j]));
    }
  }
  if (dropped == 0) return;
  messages.warn("Dropped " + counted(dropped, "failed run") + " of " +
                std::to_string(table.rows()) + " from " + file + " (row" +
                (dropped > 1 ? "s " : " ") + lines + (dropped > 10 ? " and more" : "") +
                "). The emulator does not know where the simulator fails: check that the "
                "posterior is not there.");
}

}  // namespace

Runs read_runs(const Strings& files, const Inputs& inputs, const Strings& outputs, bool drop_failed,
               Messages& messages) {
  const Strings names = joined(names_of(inputs), outputs);
  std::vector<double> values;
  std::string all_files;
  for (const std::string& file : files) {
    read_run_file(file, inputs, names, drop_failed, values, messages);
    all_files += (all_files.empty() ? "" : " and ") + file;
  }
  const eb::Index count = std::ssize(values) / std::ssize(names);
  if (count < 2) {
    throw BadInput({all_files},
                   "only " + counted(count, "run") + " can be used; an emulator needs at least 2");
  }
  const eb::Matrix all =
      Eigen::Map<const eb::Matrix>(values.data(), std::ssize(names), count).transpose();
  for (std::size_t k = 0; k < inputs.size(); ++k) {
    const double first = all(0, as_index(k));
    if ((all.col(as_index(k)).array() != first).any()) continue;
    throw BadInput({all_files, 0, inputs[k].name},
                   "this input is constant, " + support::format_number(first) +
                       " in every run; vary it, or remove it from the priors");
  }
  return {scaled(inputs, all.leftCols(std::ssize(inputs))), all.rightCols(std::ssize(outputs))};
}

eb::Matrix read_points(const support::Table& table, const Inputs& inputs) {
  const Columns columns = find_columns(table, names_of(inputs));
  eb::Matrix points(as_index(table.rows()), std::ssize(inputs));
  for (std::size_t row = 0; row < table.rows(); ++row) {
    for (std::size_t k = 0; k < inputs.size(); ++k) {
      points(as_index(row), as_index(k)) = read_input(table, row, columns[k], inputs[k]);
    }
  }
  return points;
}

eb::Matrix scaled(const Inputs& inputs, eb::Matrix points) {
  for (std::size_t k = 0; k < inputs.size(); ++k) {
    for (double& value : points.col(as_index(k))) value = inputs[k].scaled(value);
  }
  return points;
}

}  // namespace cli

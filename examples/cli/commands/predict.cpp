#include "cli/commands/commands.hpp"
#include "cli/destination.hpp"
#include "cli/input/emulator_file.hpp"
#include "cli/report/tables.hpp"
#include "support/number.hpp"
#include "support/text.hpp"

namespace cli {
namespace {

void warn_of_extrapolation(const SavedEmulator& saved, const eb::Matrix& points,
                           Messages& messages) {
  const eb::Matrix& runs = saved.emulator.run_inputs();
  for (std::size_t k = 0; k < saved.inputs.size(); ++k) {
    const double low = runs.col(as_index(k)).minCoeff();
    const double high = runs.col(as_index(k)).maxCoeff();
    const double slack = 0.1 * (high - low);
    const auto values = points.col(as_index(k)).array();
    const eb::Index outside = (values < low - slack || values > high + slack).count();
    if (outside == 0) continue;
    const Input& input = saved.inputs[k];
    messages.warn("The emulator extrapolates in input " + support::in_quotes(input.name) + " at " +
                  counted(outside, "point") + ": the runs span " +
                  support::format_number(input.unscaled(low), 6) + " to " +
                  support::format_number(input.unscaled(high), 6) + ".");
  }
}

}  // namespace

void run_predict(const Settings& settings) {
  Messages messages;
  const SavedEmulator saved = read_emulator(settings.emulator, settings.threads.value_or(0));
  Strings header = names_of(saved.inputs);
  const support::Table table = read_table(settings.inputs, {header}, messages);
  const eb::Matrix given = read_points(table, saved.inputs);
  note_ignored(table, find_columns(table, header), messages);
  for (const std::string& name : saved.emulator.names().outputs) {
    header.insert(header.end(), {name + "_mean", name + "_latent_sd", name + "_noisy_sd"});
  }
  require_distinct(header);
  if (table.rows() * header.size() > support::max_table_cells) {
    throw support::BadInput({table.file()}, "the predictions would fill over " +
                                                std::to_string(support::max_table_cells) +
                                                " cells; split this table");
  }
  const Destination destination(settings, Destination::Existing::replace);

  const eb::Matrix points = scaled(saved.inputs, given);
  for (const std::string& warning : saved.emulator.warnings()) messages.warn(warning);
  warn_of_extrapolation(saved, points, messages);
  const eb::Predictions predicted = saved.emulator.predict_rows(points);
  eb::Matrix values(given.rows(), std::ssize(header));
  values.leftCols(given.cols()) = given;
  for (eb::Index j = 0; j < predicted.mean.cols(); ++j) {
    const eb::Index first = given.cols() + 3 * j;
    values.col(first) = predicted.mean.col(j);
    values.col(first + 1) = predicted.latent_variance.col(j).cwiseSqrt();
    values.col(first + 2) = predicted.noisy_variance.col(j).cwiseSqrt();
  }
  destination.write(points_csv(header, values));
}

}  // namespace cli

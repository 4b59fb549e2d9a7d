#include <algorithm>
#include <optional>
#include <set>
#include <vector>

#include "cli/commands/commands.hpp"
#include "cli/destination.hpp"
#include "cli/input/observations.hpp"
#include "cli/report/tables.hpp"

namespace cli {
namespace {

eb::Matrix distinct_settings(const support::Table& table, const Inputs& controls) {
  std::set<std::vector<double>> distinct;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    const eb::Vector setting = read_setting(table, row, controls);
    distinct.emplace(setting.data(), setting.data() + setting.size());
  }
  eb::Matrix settings(std::ssize(distinct), std::ssize(controls));
  eb::Index row = 0;
  for (const std::vector<double>& setting : distinct) {
    for (std::size_t k = 0; k < setting.size(); ++k) settings(row, as_index(k)) = setting[k];
    ++row;
  }
  return settings;
}

}  // namespace

void run_design(const Settings& settings) {
  Messages messages;
  Inputs inputs = read_priors(settings.priors, messages);
  std::optional<ObservationTable> observations;
  if (!settings.observations.empty()) {
    observations.emplace(settings.observations, inputs, messages);
    inputs = observations->simulator_inputs();
  }
  // The design spreads some of the inputs, and crosses each point with the settings of the rest.
  Inputs spread = inputs;
  std::erase_if(spread, [&](const Input& input) {
    return input.role == Role::fixed || (settings.crossed && input.role == Role::control);
  });
  if (spread.empty()) throw support::BadInput({settings.priors}, "no input is left to vary");
  Inputs set = inputs;
  std::erase_if(set, [&](const Input& input) {
    return std::ranges::count(spread, input.name, &Input::name) > 0;
  });
  eb::Matrix crossing(1, std::ssize(set));
  for (std::size_t k = 0; k < set.size(); ++k)
    crossing(0, as_index(k)) = set[k].scaled(set[k].lower);
  if (settings.crossed) crossing = distinct_settings(observations->table(), set);

  Inputs columns = spread;
  columns.insert(columns.end(), set.begin(), set.end());
  const Strings header =
      joined(joined(names_of(columns), observations ? observations->outputs() : Strings{}),
             settings.outputs);
  require_distinct(header);
  const eb::Index count = settings.count.value_or(10 * std::ssize(spread));
  if (count * crossing.rows() * std::ssize(header) > as_index(support::max_table_cells)) {
    throw support::BadInput(counted(count * crossing.rows(), "run") +
                            " would make a table of over " +
                            std::to_string(support::max_table_cells) + " cells; lower --count");
  }
  const Destination destination(settings, Destination::Existing::keep);

  const Prior prior = make_prior(spread);
  const eb::Matrix points =
      settings.sobol ? eb::sobol(prior, count, {.seed = settings.seed})
                     : eb::latin_hypercube(prior, count, {.maximin = true, .seed = settings.seed});
  destination.write(points_csv(header, unscaled(columns, eb::crossed_design(points, crossing))));
}

}  // namespace cli

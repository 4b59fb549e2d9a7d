#include "cli/commands/commands.hpp"
#include "cli/destination.hpp"
#include "cli/report/tables.hpp"

namespace cli {

void run_design(const Settings& settings) {
  Messages messages;
  const Inputs inputs = read_priors(settings.priors, messages);
  Strings header = names_of(inputs);
  if (!settings.observations.empty()) {
    const support::Table table =
        read_table(settings.observations, {{"name", "value", "sd"}}, messages);
    header = joined(header, read_names(table, table.column("name")));
  }
  header = joined(header, settings.outputs);
  require_distinct(header);
  const eb::Index count = settings.count.value_or(10 * std::ssize(inputs));
  if (count * std::ssize(header) > as_index(support::max_table_cells)) {
    throw support::BadInput(counted(count, "run") + " would make a table of over " +
                            std::to_string(support::max_table_cells) + " cells; lower --count");
  }
  const Destination destination(settings, Destination::Existing::keep);

  const Prior prior = make_prior(inputs);
  const eb::Matrix points =
      settings.sobol ? eb::sobol(prior, count, {.seed = settings.seed})
                     : eb::latin_hypercube(prior, count, {.maximin = true, .seed = settings.seed});
  destination.write(points_csv(header, unscaled(inputs, points)));
}

}  // namespace cli

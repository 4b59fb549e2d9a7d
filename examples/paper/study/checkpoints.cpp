#include "paper/study/checkpoints.hpp"

#include <limits>
#include <map>

#include "emubayes/version.hpp"
#include "support/output.hpp"
#include "support/table/csv_writer.hpp"
#include "support/table/table.hpp"
#include "support/text.hpp"

namespace paper {
namespace {

using SettingList = std::vector<std::pair<std::string, std::string>>;

SettingList list_settings(const Experiment& experiment) {
  SettingList list{{"experiment", experiment.name},
                   {"version", std::string(emubayes::version)},
                   {"seed", std::to_string(experiment.settings.seed)}};
  for (const Setting& entry : experiment.settings.entries) {
    list.emplace_back(entry.name, std::to_string(entry.value));
  }
  return list;
}

void require_same_settings(const std::filesystem::path& path, const Experiment& experiment) {
  const auto table = support::Table::read(path, {.expected = {"setting", "value"}});
  std::map<std::string, std::string> saved;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    saved.emplace(table.text(row, table.column("setting")), table.text(row, table.column("value")));
  }
  for (const Setting& entry : experiment.settings.entries) {
    if (entry.unlisted > 0) saved.emplace(entry.name, std::to_string(entry.unlisted));
  }
  for (const auto& [name, value] : list_settings(experiment)) {
    if (saved[name] == value) continue;
    throw support::BadInput({.file = path.string()},
                            "this folder holds a run whose " + name + " is " +
                                support::in_quotes(saved[name]) + ", not " +
                                support::in_quotes(value) +
                                ". Give the same settings to resume it, or another --out");
  }
}

}  // namespace

Checkpoints::Checkpoints(const std::filesystem::path& folder, const Experiment& experiment)
    : folder_(folder / "checkpoints"), cases_(experiment.cases) {
  support::check_writable(folder, {"settings.csv", "replicates.csv", "summary.csv"});
  support::check_writable(folder_);

  const std::filesystem::path path = folder / "settings.csv";
  if (std::filesystem::exists(path)) {
    require_same_settings(path, experiment);
    return;
  }
  for (const char* name : {"checkpoints", "replicates.csv", "summary.csv"}) {
    if (!std::filesystem::exists(folder / name)) continue;
    throw support::BadInput({.file = (folder / name).string()},
                            "no settings.csv says what run this is from. Give another --out");
  }
  support::CsvWriter csv({"setting", "value"});
  for (const auto& [name, value] : list_settings(experiment)) csv.text(name).text(value).end_row();
  support::write_file(path, csv.str());
}

std::filesystem::path Checkpoints::path_of(const Outcome& outcome) const {
  return folder_ / (cases_[outcome.case_index] + "_" + std::to_string(outcome.replicate) + ".csv");
}

bool Checkpoints::load(Outcome& outcome) const {
  const std::filesystem::path path = path_of(outcome);
  if (!std::filesystem::exists(path)) return false;
  const auto table = support::Table::read(path, {.expected = {"method", "metric", "value"}});
  const std::size_t method = table.column("method");
  const std::size_t metric = table.column("metric");
  const std::size_t value = table.column("value");
  for (std::size_t row = 0; row < table.rows(); ++row) {
    outcome.measurements.push_back(
        {std::string(table.text(row, method)), std::string(table.text(row, metric)),
         table.optional_number(row, value).value_or(std::numeric_limits<double>::quiet_NaN())});
  }
  return true;
}

void Checkpoints::save(const Outcome& outcome) const {
  support::CsvWriter csv({"method", "metric", "value"});
  for (const Measurement& entry : outcome.measurements) {
    csv.text(entry.method).text(entry.metric).number(entry.value).end_row();
  }
  support::write_file(path_of(outcome), csv.str());
}

}  // namespace paper

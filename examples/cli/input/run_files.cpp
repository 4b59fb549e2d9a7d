#include "cli/input/run_files.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <optional>
#include <set>
#include <utility>

#include "support/number.hpp"
#include "support/text.hpp"

namespace cli {
namespace {

using support::BadInput;
using support::in_quotes;
using support::Table;
using RunSource = RunBlock::Source;

/// The columns that more than one file has.
struct SharedColumns {
  std::optional<std::string> wanted{};                 // The first that is an input or an output.
  std::vector<std::pair<RunSource, RunSource>> ids{};  // Each other one, and its first holder.
};

SharedColumns shared_columns(const std::vector<Table>& tables, const Strings& wanted) {
  // Letter case tells two columns apart only if it tells wanted names apart.
  const std::set<std::string> exact(wanted.begin(), wanted.end());
  std::map<std::string, std::string> by_folded;
  for (const std::string& name : wanted) by_folded.emplace(support::fold_case(name), name);
  SharedColumns shared;
  std::map<std::string, RunSource> holders;
  for (std::size_t t = 0; t < tables.size(); ++t) {
    for (std::size_t column = 0; column < tables[t].columns(); ++column) {
      std::string key = tables[t].names()[column];
      if (key.empty()) continue;
      if (!exact.contains(key)) {
        key = support::fold_case(key);
        if (const auto found = by_folded.find(key); found != by_folded.end()) key = found->second;
      }
      const RunSource here{t, column};
      const RunSource first = holders.emplace(key, here).first->second;
      if (first.table == t) continue;
      if (!exact.contains(key)) {
        shared.ids.emplace_back(here, first);
      } else if (!shared.wanted) {
        shared.wanted = key;
      }
    }
  }
  return shared;
}

// Programs write one whole number as 7, 007 or 7.0.
std::optional<double> whole_id(std::string_view cell) {
  const support::ParsedNumber parsed = support::parse_number(cell);
  const bool whole = parsed.kind == support::ParsedNumber::Kind::number &&
                     std::abs(parsed.value) < 1e15 && parsed.value == std::floor(parsed.value);
  return whole ? std::optional(parsed.value) : std::nullopt;
}

void require_same_id(std::string_view id, const support::Place& place, std::string_view other_id,
                     const Table& other, std::size_t row) {
  if (id == other_id || (whole_id(id) && whole_id(id) == whole_id(other_id))) return;
  throw BadInput(place, "this run is " + in_quotes(id) + ", but the one beside it, in " +
                            other.where(row) + " of " + other.file() + ", is " +
                            in_quotes(other_id) +
                            "; files that are joined by column must list the same runs in the "
                            "same order");
}

// An index that runs from 0 or from 1 identifies nothing.
bool only_counts_rows(const Strings& labels) {
  const double start = whole_id(labels[0]) == 0.0 ? 0 : 1;
  for (std::size_t row = 0; row < labels.size(); ++row) {
    if (whole_id(labels[row]) != start + static_cast<double>(row)) return false;
  }
  return true;
}

void require_same_labels(const std::vector<Table>& tables) {
  const Table* first = nullptr;
  for (const Table& table : tables) {
    if (table.row_labels().empty()) continue;
    if (first == nullptr) first = &table;
    if (only_counts_rows(table.row_labels()) && only_counts_rows(first->row_labels())) continue;
    for (std::size_t row = 0; row < table.rows(); ++row) {
      require_same_id(table.row_labels()[row], table.place(row), first->row_labels()[row], *first,
                      row);
    }
  }
}

void require_same_runs(const std::vector<Table>& tables, const SharedColumns& shared) {
  for (const Table& table : tables) {
    if (table.rows() == tables[0].rows()) continue;
    throw BadInput({table.file()},
                   "this file has " + counted(static_cast<std::ptrdiff_t>(table.rows()), "run") +
                       " and " + tables[0].file() + " has " + std::to_string(tables[0].rows()) +
                       ", so they cannot be joined by column; nor by row, since they have no " +
                       (shared.ids.empty() ? "column" : "input or output") +
                       " in common. Give each file every run, with NA for failed values");
  }
  for (const auto& [here, first] : shared.ids) {
    const Table& table = tables[here.table];
    const Table& other = tables[first.table];
    for (std::size_t row = 0; row < table.rows(); ++row) {
      require_same_id(table.text(row, here.column), table.place(row, here.column),
                      other.text(row, first.column), other, row);
    }
  }
  require_same_labels(tables);
}

/// Finds the optional columns that are not wanted as something else, and notes those left over.
void finish_block(RunBlock& block, std::vector<Columns> used, const Strings& optional,
                  Messages& messages) {
  block.extras.resize(optional.size());
  for (std::size_t t = 0; t < block.tables.size(); ++t) {
    const Strings& names = block.tables[t].names();
    std::map<std::string, std::size_t> spare;
    for (std::size_t column = 0; column < names.size(); ++column)
      spare.emplace(names[column], column);
    for (const std::size_t column : used[t]) spare.erase(names[column]);
    for (std::size_t k = 0; k < optional.size(); ++k) {
      if (!spare.contains(optional[k])) continue;
      block.extras[k] = {t, spare[optional[k]]};
      used[t].push_back(spare[optional[k]]);
    }
    note_ignored(block.tables[t], used[t], messages);
  }
}

RunBlock join_by_column(std::vector<Table> tables, const SharedColumns& shared,
                        const Strings& wanted, const Strings& optional, const std::string& files,
                        Messages& messages) {
  require_same_runs(tables, shared);
  Strings header;
  std::vector<RunSource> places;
  for (std::size_t t = 0; t < tables.size(); ++t) {
    for (std::size_t column = 0; column < tables[t].columns(); ++column) {
      header.push_back(tables[t].names()[column]);
      places.push_back({t, column});
    }
  }
  RunBlock block;
  std::vector<Strings> held(tables.size());
  for (const std::string& name : wanted) {
    block.sources.push_back(places[support::match_name(header, name, "column", {files})]);
    held[block.sources.back().table].push_back(name);
  }
  messages.note(files + ": joined by column" +
                (shared.ids.empty() ? ", in the order of their rows"
                                    : "; the columns that they share agree in every run"));
  std::vector<Columns> all_used;
  for (std::size_t t = 0; t < tables.size(); ++t) {
    Columns& used = all_used.emplace_back(find_columns(tables[t], held[t]));
    for (const auto& [here, first] : shared.ids) {
      if (here.table == t) used.push_back(here.column);
      if (first.table == t) used.push_back(first.column);
    }
  }
  block.tables = std::move(tables);
  finish_block(block, all_used, optional, messages);
  return block;
}

RunBlock whole_runs(Table table, const SharedColumns& shared, const Strings& wanted,
                    const Strings& optional, Messages& messages) {
  Columns columns;
  try {
    columns = find_columns(table, wanted);
  } catch (const BadInput& fault) {
    if (!shared.wanted) throw;
    throw BadInput(fault.place(), fault.cause() + ". The files share the column " +
                                      in_quotes(*shared.wanted) +
                                      ", so they are joined by row and each needs every column");
  }

  RunBlock block;
  for (const std::size_t column : columns) block.sources.push_back({0, column});
  block.tables.push_back(std::move(table));
  finish_block(block, {columns}, optional, messages);
  return block;
}

}  // namespace

std::vector<RunBlock> read_run_files(const Strings& files, const Strings& wanted,
                                     const Strings& optional, Messages& messages) {
  std::vector<Table> tables;
  tables.reserve(files.size());
  for (const std::string& file : files) tables.push_back(read_table(file, {wanted}, messages));
  const SharedColumns shared = shared_columns(tables, wanted);
  std::vector<RunBlock> blocks;
  if (tables.size() > 1 && !shared.wanted) {
    blocks.push_back(
        join_by_column(std::move(tables), shared, wanted, optional, file_list(files), messages));
  } else {
    for (Table& table : tables) {
      blocks.push_back(whole_runs(std::move(table), shared, wanted, optional, messages));
    }
  }
  return blocks;
}

std::string file_list(const Strings& files) {
  std::string list;
  for (const std::string& file : files) list += (list.empty() ? "" : " and ") + file;
  return list;
}

}  // namespace cli

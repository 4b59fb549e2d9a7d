#include "cli/input/columns.hpp"

#include <algorithm>
#include <map>
#include <set>

#include "support/text.hpp"

namespace cli {

using support::BadInput;
using support::in_quotes;

support::Table read_table(const std::string& file, const support::TableHints& hints,
                          Messages& messages) {
  support::Table table = support::Table::read(file, hints);
  const std::string prefix = file + ": ";
  for (const std::string& note : table.notes()) messages.note(prefix + note);
  return table;
}

Strings read_names(const support::Table& table, std::size_t column) {
  if (table.rows() > support::max_table_columns) {
    throw BadInput({table.file()}, "there are " + std::to_string(table.rows()) +
                                       " names; the limit is " +
                                       std::to_string(support::max_table_columns));
  }
  Strings names;
  std::map<std::string, std::size_t> rows;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    const std::string& name = names.emplace_back(table.text(row, column));
    if (name.empty()) throw BadInput(table.place(row, column), "the name is empty");
    const auto [first, fresh] = rows.emplace(name, row);
    if (!fresh) {
      throw BadInput(table.place(row, column), in_quotes(name) + " is already in " +
                                                   table.where(first->second) +
                                                   "; each name may appear once");
    }
  }
  return names;
}

Columns find_columns(const support::Table& table, const Strings& names) {
  Columns columns;
  std::map<std::size_t, std::string> owners;
  for (const std::string& name : names) {
    columns.push_back(table.column(name));
    const auto [first, fresh] = owners.emplace(columns.back(), name);
    if (!fresh) {
      throw BadInput({table.file(), 0, table.names()[columns.back()]},
                     "both " + in_quotes(first->second) + " and " + in_quotes(name) +
                         " name this column; each input and output needs its own");
    }
  }
  return columns;
}

void note_ignored(const support::Table& table, const Columns& used, Messages& messages) {
  const std::set<std::size_t> taken(used.begin(), used.end());
  Strings ignored;
  for (std::size_t column = 0; column < table.columns(); ++column) {
    if (!taken.contains(column)) ignored.push_back(table.names()[column]);
  }
  if (ignored.empty()) return;
  messages.note(table.file() + ": ignoring " +
                counted(std::ssize(ignored), table.transposed() ? "row" : "column") + ": " +
                quoted_list(ignored));
}

void require_distinct(const Strings& names) {
  std::set<std::string> seen;
  for (const std::string& name : names) {
    if (support::trim(name).empty()) throw BadInput("the name of a column is empty");
    if (!seen.insert(name).second) {
      throw BadInput("two columns would be named " + in_quotes(name) +
                     "; each input and output needs a name of its own");
    }
  }
}

Strings joined(Strings first, const Strings& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

}  // namespace cli

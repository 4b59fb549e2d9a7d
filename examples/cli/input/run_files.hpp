#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "cli/input/columns.hpp"

// How several --runs files fit together.
namespace cli {

/// Tables with equally many rows. The same row of each is one run.
struct RunBlock {
  struct Source {
    std::size_t table;
    std::size_t column;
  };
  std::vector<support::Table> tables{};
  std::vector<Source> sources{};                ///< Where each wanted name is.
  std::vector<std::optional<Source>> extras{};  ///< Where each optional one is, if anywhere.

  [[nodiscard]] std::size_t rows() const { return tables.front().rows(); }
};

/// Files that share none of the wanted columns are joined by column, into one block. Any other
/// column that they share identifies the runs, and must agree. Otherwise each file is a block.
std::vector<RunBlock> read_run_files(const Strings& files, const Strings& wanted,
                                     const Strings& optional, Messages& messages);

/// a.csv and b.csv
std::string file_list(const Strings& files);

}  // namespace cli

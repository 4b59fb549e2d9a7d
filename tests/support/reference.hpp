#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cstddef>
#include <fstream>
#include <sstream>
#include <stdexcept>
#include <string>
#include <vector>

namespace test {

/// A plain comma-separated file from tests/data.
class Reference {
 public:
  explicit Reference(const std::string& file) {
    std::ifstream in(std::string(EMUBAYES_TEST_DATA) + "/" + file);
    for (std::string line; std::getline(in, line);) {
      std::istringstream cells(line.substr(0, line.find('\r')));
      auto& row = rows_.emplace_back();
      for (std::string cell; std::getline(cells, cell, ',');) row.push_back(cell);
    }
    if (rows_.size() < 2) throw std::runtime_error("no reference values in " + file);
  }

  [[nodiscard]] Eigen::Index rows() const { return std::ssize(rows_) - 1; }

  [[nodiscard]] std::string text(Eigen::Index row, const std::string& name) const {
    const auto at = std::ranges::find(rows_[0], name) - rows_[0].begin();
    return rows_.at(static_cast<std::size_t>(row + 1)).at(static_cast<std::size_t>(at));
  }

  [[nodiscard]] double number(Eigen::Index row, const std::string& name) const {
    return std::stod(text(row, name));
  }

  [[nodiscard]] Eigen::MatrixXd columns(const std::vector<std::string>& names) const {
    Eigen::MatrixXd values(rows(), std::ssize(names));
    for (Eigen::Index j = 0; j < values.cols(); ++j) {
      for (Eigen::Index i = 0; i < rows(); ++i) {
        values(i, j) = number(i, names[static_cast<std::size_t>(j)]);
      }
    }
    return values;
  }

 private:
  std::vector<std::vector<std::string>> rows_;
};

}  // namespace test

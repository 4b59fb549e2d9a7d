#pragma once

#include <string>
#include <vector>

#include "emubayes/core/error.hpp"
#include "emubayes/core/types.hpp"

namespace emubayes {

/// Posterior draws from chains of equal length.
class Draws {
 public:
  Draws() = default;

  /// `values` has one draw per row: all of the first chain, then all of the second, and so on.
  explicit Draws(Matrix values, Index chains = 1, std::vector<std::string> names = {});

  /// One draw per row, chain after chain.
  [[nodiscard]] const Matrix& matrix() const { return values_; }
  [[nodiscard]] Index size() const { return values_.rows(); }
  [[nodiscard]] Index dimension() const { return values_.cols(); }
  [[nodiscard]] Index chains() const { return chains_; }
  [[nodiscard]] Index draws_per_chain() const { return size() / chains_; }
  [[nodiscard]] const std::vector<std::string>& names() const { return names_; }

  /// The draws of one input, with one column per chain.
  [[nodiscard]] Matrix variable(Index input) const;

 private:
  Matrix values_;
  Index chains_ = 1;
  std::vector<std::string> names_;
};

}  // namespace emubayes

#ifndef EMUBAYES_SEPARATE_COMPILATION
#include "emubayes/core/detail/draws.ipp"
#endif

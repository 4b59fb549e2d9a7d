#pragma once

#include <string>
#include <utility>
#include <vector>

#include "emubayes/core/error.hpp"
#include "emubayes/core/types.hpp"

namespace emubayes {

/// Posterior draws from chains of equal length.
class Draws {
 public:
  Draws() = default;

  /// `values` has one draw per row: all of the first chain, then all of the second, and so on.
  explicit Draws(Matrix values, Index chains = 1, std::vector<std::string> names = {})
      : values_(std::move(values)), chains_(chains), names_(std::move(names)) {
    detail::require_at_least("chains", chains, 1);
    detail::require(values_.rows() % chains == 0, "the draws have ", values_.rows(),
                    " rows; that must be a multiple of the ", chains, " chains");
    detail::require_finite("the draws", values_);
    if (names_.empty()) {
      for (Index i = 0; i < dimension(); ++i) names_.push_back(detail::text("u", i + 1));
    }
    detail::require_size("names", std::ssize(names_), dimension());
  }

  /// One draw per row, chain after chain.
  [[nodiscard]] const Matrix& matrix() const { return values_; }
  [[nodiscard]] Index size() const { return values_.rows(); }
  [[nodiscard]] Index dimension() const { return values_.cols(); }
  [[nodiscard]] Index chains() const { return chains_; }
  [[nodiscard]] Index draws_per_chain() const { return size() / chains_; }
  [[nodiscard]] const std::vector<std::string>& names() const { return names_; }

  /// The draws of one input, with one column per chain.
  [[nodiscard]] Matrix variable(Index input) const {
    detail::require(input >= 0 && input < dimension(), "input is ", input,
                    "; it must be between 0 and ", dimension() - 1);
    return Eigen::Map<const Matrix>(values_.col(input).data(), draws_per_chain(), chains_);
  }

 private:
  Matrix values_;
  Index chains_ = 1;
  std::vector<std::string> names_;
};

}  // namespace emubayes

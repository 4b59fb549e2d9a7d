#pragma once

#include <string_view>
#include <utility>

#include "emubayes/core/error.hpp"
#include "emubayes/detail/numerics/linear_algebra.hpp"
#include "emubayes/core/random.hpp"
#include "emubayes/detail/numerics/special.hpp"
#include "emubayes/core/types.hpp"

namespace emubayes::detail {

/// to += scale * L xi for standard normal xi, without allocating.
inline void add_normal(const Matrix& lower, double scale, Vector& to, Rng& rng) {
  const Index size = to.size();
  double* target = to.data();
  for (Index j = 0; j < size; ++j) {
    const double xi = scale * rng.normal();
    const double* column = lower.data() + j * size;
    if (size - j > 16) {
      to.tail(size - j) += xi * lower.col(j).tail(size - j);
    } else {
      for (Index i = j; i < size; ++i) target[i] += xi * column[i];
    }
  }
}

/// A multivariate normal with its covariance factored.
class FactoredNormal {
 public:
  FactoredNormal(Vector mean, const Matrix& covariance, std::string_view name)
      : mean_(std::move(mean)) {
    require_at_least("the size of the mean", mean_.size(), 1);
    require_finite("the mean", mean_);
    factor_ = checked_cholesky(name, covariance, mean_.size());
    whitener_ = invert_lower(factor_).transpose();
    constant_ = -0.5 * (static_cast<double>(mean_.size()) * log_two_pi + log_determinant(factor_));
  }

  [[nodiscard]] const Vector& mean() const { return mean_; }
  [[nodiscard]] const Matrix& factor() const { return factor_; }

  [[nodiscard]] double log_density(const Vector& u) const {
    require_size("the point", u.size(), mean_.size());
    double sum = 0;
    for (Index i = 0; i < u.size(); ++i) {
      sum += square(whitener_.col(i).head(i + 1).dot((u - mean_).head(i + 1)));
    }
    return constant_ - 0.5 * sum;
  }

 private:
  Vector mean_;
  Matrix factor_;
  Matrix whitener_;  ///< The transpose of the factor's inverse.
  double constant_;
};

}  // namespace emubayes::detail

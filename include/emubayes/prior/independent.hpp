#pragma once

#include <boost/math/distributions/complement.hpp>
#include <concepts>
#include <functional>
#include <initializer_list>
#include <vector>

#include "emubayes/core/detail/access.hpp"
#include "emubayes/core/random.hpp"
#include "emubayes/core/types.hpp"
#include "emubayes/detail/require.hpp"
#include "emubayes/prior/detail/box.hpp"
#include "emubayes/prior/detail/log_pdf.hpp"

namespace emubayes {

/// A continuous distribution from Boost.Math, or one with the same free functions.
template <class T>
concept Distribution = requires(const T law, double x) {
  { pdf(law, x) } -> std::convertible_to<double>;
  { cdf(law, x) } -> std::convertible_to<double>;
  { quantile(law, x) } -> std::convertible_to<double>;
  { cdf(boost::math::complement(law, x)) } -> std::convertible_to<double>;
  { quantile(boost::math::complement(law, x)) } -> std::convertible_to<double>;
  { support(law).first } -> std::convertible_to<double>;
};

/// The prior of one input. Any Distribution converts to it; a discrete one throws InputError.
class Marginal {
 public:
  template <Distribution D>
  Marginal(const D& law)
      : lower_(bound(static_cast<double>(support(law).first))),
        upper_(bound(static_cast<double>(support(law).second))),
        log_pdf_(detail::log_pdf(law)),
        tail_([law](double x, bool above) {
          return static_cast<double>(above ? cdf(boost::math::complement(law, x)) : cdf(law, x));
        }),
        inverse_([law](double p, bool above) {
          return static_cast<double>(above ? quantile(boost::math::complement(law, p))
                                           : quantile(law, p));
        }) {
    detail::require_continuous<D>();
  }

 private:
  friend class IndependentPrior;

  /// Boost writes an unbounded support with the largest double.
  static double bound(double x) { return detail::is_usable(x) ? x : x * detail::infinity; }

  // Boost throws at or beyond the ends of the support, so those cases stay here.
  [[nodiscard]] double log_density(double x) const;
  [[nodiscard]] double tail(double x, bool above) const;
  [[nodiscard]] double inverse(double p, bool above) const;

  double lower_, upper_;
  detail::LogPdf log_pdf_;
  std::function<double(double, bool)> tail_, inverse_;
};

/// IndependentPrior{boost::math::normal(0, 1), boost::math::gamma_distribution(2.0, 3.0)}
class IndependentPrior {
 public:
  IndependentPrior(std::initializer_list<Marginal> marginals);

  explicit IndependentPrior(std::vector<Marginal> marginals);

  [[nodiscard]] Index dimension() const { return std::ssize(marginals_); }
  [[nodiscard]] const Vector& lower() const { return lower_; }
  [[nodiscard]] const Vector& upper() const { return upper_; }

  [[nodiscard]] double log_density(const Vector& u) const;

  [[nodiscard]] Vector quantile(const Vector& p) const;

  [[nodiscard]] Vector draw(Rng& rng) const { return quantile(detail::uniforms(dimension(), rng)); }

 private:
  friend struct detail::Access;

  [[nodiscard]] detail::BoxedPoint boxed_quantile(const Vector& p, const Vector& lower,
                                                  const Vector& upper) const;

  [[nodiscard]] const Marginal& marginal(Index i) const { return marginals_[detail::to_size(i)]; }

  std::vector<Marginal> marginals_;
  Vector lower_, upper_;
};

}  // namespace emubayes

#ifndef EMUBAYES_SEPARATE_COMPILATION
#include "emubayes/prior/detail/independent.ipp"
#endif

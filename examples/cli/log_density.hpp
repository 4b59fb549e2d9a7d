#pragma once

#include <emubayes/emubayes.hpp>
#include <utility>
#include <variant>

namespace cli {

namespace eb = emubayes;

/// Any of the library's likelihoods for an emulated log-density, as one type, so that the samplers
/// are compiled once for all four.
class LogDensity {
 public:
  using Rule = std::variant<eb::LogLikelihood, eb::ClippedLogLikelihood, eb::LogPosterior,
                            eb::ClippedLogPosterior>;

  /// `jacobian . u` is added to the emulated value. A log-posterior is a density in the user's
  /// units, so it has a 1 for each input that is sampled as its logarithm.
  LogDensity(Rule rule, eb::Vector jacobian)
      : rule_(std::move(rule)), jacobian_(std::move(jacobian)) {}

  [[nodiscard]] double log_likelihood(const eb::Vector& u, const eb::Vector& f) const {
    return std::visit([&](const auto& rule) { return rule.log_likelihood(u, shifted(u, f)); },
                      rule_);
  }

  [[nodiscard]] double log_expected(const eb::Vector& u, const eb::Vector& mean,
                                    const eb::Vector& variance) const {
    return std::visit(
        [&](const auto& rule) { return rule.log_expected(u, shifted(u, mean), variance); }, rule_);
  }

  [[nodiscard]] double log_plug_in(const eb::Vector& u, const eb::Vector& mean,
                                   const eb::Vector& variance) const {
    return std::visit(
        [&]<class L>(const L& rule) {
          if constexpr (eb::PlugInLikelihood<L>) {
            return rule.log_plug_in(u, shifted(u, mean), variance);
          } else {
            return rule.log_likelihood(u, shifted(u, mean));
          }
        },
        rule_);
  }

  template <eb::Prior P>
  [[nodiscard]] LogDensity with_prior(const P& prior) const {
    LogDensity copy = *this;
    if (auto* rule = std::get_if<eb::LogPosterior>(&copy.rule_)) *rule = rule->with_prior(prior);
    if (auto* rule = std::get_if<eb::ClippedLogPosterior>(&copy.rule_))
      *rule = rule->with_prior(prior);
    return copy;
  }

  [[nodiscard]] bool uses_support_only() const {
    return std::holds_alternative<eb::LogPosterior>(rule_);
  }

 private:
  [[nodiscard]] eb::Vector shifted(const eb::Vector& u, const eb::Vector& f) const {
    eb::Vector sum = f;
    for (eb::Index k = 0; k < u.size(); ++k) sum[0] += jacobian_[k] * u[k];
    return sum;
  }

  Rule rule_;
  eb::Vector jacobian_;
};

}  // namespace cli

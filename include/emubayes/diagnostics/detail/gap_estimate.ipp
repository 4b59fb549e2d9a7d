#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <string>

#include "emubayes/core/types.hpp"
#include "emubayes/detail/numerics/arrays.hpp"
#include "emubayes/detail/numerics/special.hpp"
#include "emubayes/detail/text.hpp"
#include "emubayes/diagnostics/detail/gap_estimate.hpp"
#include "emubayes/diagnostics/gap.hpp"

namespace emubayes::detail {

/// An L1 distance of 0.2 moves no probability by more than 0.1.
inline constexpr double tolerable_gap = 0.2;

/// The L1 bound for a lognormal Z, and its inverse.
inline double lognormal_bound(double sd) { return 4 * normal_cdf(0.5 * sd) - 2; }
inline double lognormal_sd(double bound) { return 2 * normal_quantile(0.25 * bound + 0.5); }

EMUBAYES_INLINE Estimate marginal_difference(const Halves& a, const Halves& b) {
  constexpr Index edges_per_half = 32;
  const std::array parts{&a[0], &a[1], &b[0], &b[1]};
  Estimate largest;
  for (Index k = 0; k < a[0].rows(); ++k) {
    const Vector edges = sorted(tabulate(4 * edges_per_half, [&](Index i) {
      const Matrix& part = *parts[to_size(i % 4)];
      return part(k, i / 4 * part.cols() / edges_per_half);
    }));
    Matrix shares = zeros(edges.size() + 1, 4);
    for (Index p = 0; p < 4; ++p) {
      const Matrix& part = *parts[to_size(p)];
      for (Index i = 0; i < part.cols(); ++i)
        shares(count_over(edges.size(), [&](Index e) { return edges[e] < part(k, i); }), p) +=
            0.5 / static_cast<double>(part.cols());
    }
    const auto kuiper = [&](std::array<double, 4> signs) {
      double sum = 0;
      double low = 0;
      double high = 0;
      for (Index e = 0; e < shares.rows(); ++e) {
        sum += sum_over(4, [&](Index p) { return signs[to_size(p)] * shares(e, p); });
        low = std::min(low, sum);
        high = std::max(high, sum);
      }
      return high - low;
    };
    largest.value = std::max(largest.value, kuiper({1, 1, -1, -1}));
    largest.error =
        std::max(largest.error, 0.5 * (kuiper({1, -1, 1, -1}) + kuiper({1, -1, -1, 1})));
  }
  return largest;
}

inline std::string bound_sentence(const GapReport& gap) {
  if (gap.verdict == GapVerdict::no_gap) {
    return text(
        "The EUP would have served: no probability differs from the EP's by more than about ",
        rounded(std::max(0.001, gap.l1_bound / 2 + gap.l1_bound_error)), ".",
        gap.closed_form ? ""
                        : " That holds unless trajectories too rare to have been drawn dominate "
                          "the EUP, which has no closed form here to check against.");
  }
  if (gap.verdict == GapVerdict::possible_gap) {
    return text(
        "The EUP is not safe here: it favours some of the emulator's trajectories over others, "
        "which may "
        "move a probability by as much as ",
        rounded(std::max(gap.l1_bound / 2, gap.difference.value_or(0))), ". Use the EP.");
  }
  return "This run cannot tell whether the EUP would have served: Monte Carlo error could explain "
         "what it saw. Use the EP, or more trajectories and particles.";
}

inline std::string gap_sentence(const GapReport& gap) {
  if (!gap.difference) return bound_sentence(gap);
  const std::string lead = text(
      "For intervals of one input, the EP's and the EUP's probabilities differ by up to ",
      rounded(*gap.difference), ", where noise alone gives ", rounded(gap.difference_noise), ". ");
  if (!gap.marginals_agree || gap.verdict == GapVerdict::no_gap) return lead + bound_sentence(gap);
  return lead +
         "So the EUP would have served for one input at a time. For several jointly, that is not "
         "known.";
}

EMUBAYES_INLINE GapReport gap_report(const Vector& log_evidences, std::optional<Estimate> log_mean,
                                     Estimate noise, std::optional<Estimate> difference) {
  const Index count = log_evidences.size();
  GapReport gap{.trajectories = count,
                .log_evidence_sd = std::sqrt(sample_variance(log_evidences)),
                .log_mean_evidence = log_mean ? log_mean->value : log_mean_exp(log_evidences),
                .closed_form = log_mean.has_value(),
                .log_evidence_noise = noise.value,
                .noise_floor = lognormal_bound(noise.value)};
  gap.log_jensen_ratio =
      std::max(0.0, gap.log_mean_evidence + log_mean_exp(scaled_by(log_evidences, -1)));
  gap.jensen_gap = std::expm1(gap.log_jensen_ratio);
  const Vector weights = each(log_evidences, [&](double value) {
    return std::exp(std::min(value - gap.log_mean_evidence, 50.0));
  });
  const Vector shortfalls =
      each(weights, [](double weight) { return 2 * std::max(1 - weight, 0.0); });
  gap.l1_bound = mean_of(shortfalls);
  const double slope =
      2 * mean_of(each(weights, [](double weight) { return weight < 1 ? weight : 0; }));
  const double mean_variance =
      log_mean ? square(log_mean->error) : sample_variance(weights) / static_cast<double>(count);
  gap.l1_bound_error = std::sqrt(sample_variance(shortfalls) / static_cast<double>(count) +
                                 slope * slope * mean_variance);

  // Noise only raises the bound, so a small one needs no correction. A large one counts only if it
  // is still large once a generous share of noise is taken out. By symmetry, E |Z / E Z - 1| is the
  // same bound, which catches an estimate of E Z that is too low.
  const double highest =
      std::max(gap.l1_bound + 2 * gap.l1_bound_error,
               mean_of(each(weights, [](double weight) { return std::abs(weight - 1); })));
  const double lowest = std::max(0.0, gap.l1_bound - 2 * gap.l1_bound_error);
  const double signal =
      square(lognormal_sd(std::min(lowest, 2 - 1e-12))) - square(noise.value + 3 * noise.error);
  const bool spread_shows =
      square(gap.log_evidence_sd) > 4 * square(noise.value + 3 * noise.error) + 25;
  if (count >= 16 && highest < tolerable_gap) gap.verdict = GapVerdict::no_gap;
  if (count >= 16 && (signal > square(lognormal_sd(tolerable_gap)) || spread_shows))
    gap.verdict = GapVerdict::possible_gap;
  if (difference && count >= 16) {
    gap.difference = difference->value;
    gap.difference_noise = difference->error;
    // Noise already raises the difference.
    gap.marginals_agree = difference->value + 0.5 * difference->error < tolerable_gap / 2;
    if (difference->value - 2 * difference->error > tolerable_gap / 2)
      gap.verdict = GapVerdict::possible_gap;
  }
  gap.sentence = gap_sentence(gap);
  return gap;
}

}  // namespace emubayes::detail

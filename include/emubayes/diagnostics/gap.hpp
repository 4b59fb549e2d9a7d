#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <ostream>
#include <string>

#include "emubayes/core/error.hpp"
#include "emubayes/detail/numerics/special.hpp"
#include "emubayes/core/types.hpp"

namespace emubayes {

enum class GapVerdict {
  no_gap,        ///< The EUP would have served.
  possible_gap,  ///< The EUP is not known to be safe. The bound is only a bound.
  inconclusive,  ///< Monte Carlo error could explain either.
};

/// The EUP is the EP's mixture over trajectories f, with the weights Z(f) / E Z.
struct GapReport {
  Index trajectories = 0;
  double log_evidence_sd = 0;     ///< The spread of log Z(f), noise included.
  double log_mean_evidence = 0;   ///< log E Z.
  bool closed_form = false;       ///< Whether E Z is the evidence of the EUP, not a sample mean.
  double jensen_gap = 0;          ///< E Z E[1/Z] - 1. It may overflow; the next cannot.
  double log_jensen_ratio = 0;    ///< log(E Z E[1/Z]).
  double l1_bound = 0;            ///< 2 E max(0, 1 - Z / E Z), at least |EP - EUP|_1 and at most 2.
  double l1_bound_error = 0;      ///< Its standard error.
  double log_evidence_noise = 0;  ///< Of one estimate of log Z(f).
  double noise_floor = 0;         ///< The bound that this noise alone would give.
  GapVerdict verdict = GapVerdict::inconclusive;
  std::string sentence{};
};

namespace detail {

/// An L1 distance of 0.2 moves no probability by more than 0.1.
inline constexpr double tolerable_gap = 0.2;

/// The L1 bound for a lognormal Z, and its inverse.
inline double lognormal_bound(double sd) { return 4 * normal_cdf(0.5 * sd) - 2; }
inline double lognormal_sd(double bound) { return 2 * normal_quantile(0.25 * bound + 0.5); }

struct Estimate {
  double value = 0;
  double error = 0;
};

inline std::string gap_sentence(const GapReport& gap) {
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
        rounded(gap.l1_bound / 2), ". Use the EP.");
  }
  return "This run cannot tell whether the EUP would have served: Monte Carlo error could explain "
         "what it saw. Use the EP, or more trajectories and particles.";
}

/// `log_mean` is log E Z from the closed-form EUP, if there is one. A sample mean of a heavy-tailed
/// Z falls short exactly when the gap is large. `noise` is the sd of an estimate of log Z(f).
inline GapReport gap_report(const Vector& log_evidences, std::optional<Estimate> log_mean,
                            Estimate noise) {
  const Index count = log_evidences.size();
  GapReport gap{.trajectories = count,
                .log_evidence_sd = std::sqrt(sample_variance(log_evidences)),
                .log_mean_evidence = log_mean ? log_mean->value : log_mean_exp(log_evidences),
                .closed_form = log_mean.has_value(),
                .log_evidence_noise = noise.value,
                .noise_floor = lognormal_bound(noise.value)};
  gap.log_jensen_ratio = std::max(0.0, gap.log_mean_evidence + log_mean_exp(-log_evidences));
  gap.jensen_gap = std::expm1(gap.log_jensen_ratio);
  const Vector weights = (log_evidences.array() - gap.log_mean_evidence).min(50.0).exp();
  const Vector shortfalls = 2 * (1 - weights.array()).max(0.0);
  gap.l1_bound = shortfalls.mean();
  const double slope = 2 * (weights.array() < 1).select(weights.array(), 0.0).mean();
  const double mean_variance =
      log_mean ? square(log_mean->error) : sample_variance(weights) / static_cast<double>(count);
  gap.l1_bound_error = std::sqrt(sample_variance(shortfalls) / static_cast<double>(count) +
                                 slope * slope * mean_variance);

  // Noise only raises the bound, so a small one needs no correction. A large one counts only if it
  // is still large once a generous share of noise is taken out. By symmetry, E |Z / E Z - 1| is the
  // same bound, which catches an estimate of E Z that is too low.
  const double highest =
      std::max(gap.l1_bound + 2 * gap.l1_bound_error, (weights.array() - 1).abs().mean());
  const double lowest = std::max(0.0, gap.l1_bound - 2 * gap.l1_bound_error);
  const double signal =
      square(lognormal_sd(std::min(lowest, 2 - 1e-12))) - square(noise.value + 3 * noise.error);
  const bool spread_shows =
      square(gap.log_evidence_sd) > 4 * square(noise.value + 3 * noise.error) + 25;
  if (count >= 16 && highest < tolerable_gap) gap.verdict = GapVerdict::no_gap;
  if (count >= 16 && (signal > square(lognormal_sd(tolerable_gap)) || spread_shows))
    gap.verdict = GapVerdict::possible_gap;
  gap.sentence = gap_sentence(gap);
  return gap;
}

}  // namespace detail

inline std::ostream& operator<<(std::ostream& out, const GapReport& gap) {
  using detail::rounded;
  return out << detail::text(
             "Gap between the EP and the EUP, from ", gap.trajectories, " trajectories\n",
             "  sd of log Z(f)   ", rounded(gap.log_evidence_sd), " (noise ",
             rounded(gap.log_evidence_noise), ")\n", "  Jensen gap       ",
             gap.log_jensen_ratio < 20 ? rounded(gap.jensen_gap)
                                       : "exp(" + rounded(gap.log_jensen_ratio) + ")",
             "\n", "  L1 bound         ", rounded(gap.l1_bound), " +- ",
             rounded(gap.l1_bound_error), " (noise alone gives ", rounded(gap.noise_floor),
             "; the most possible is 2)\n", gap.sentence, "\n");
}

}  // namespace emubayes

#pragma once

#include <ostream>

#include "emubayes/detail/text.hpp"
#include "emubayes/diagnostics/gap.hpp"

namespace emubayes {

EMUBAYES_INLINE std::ostream& operator<<(std::ostream& out, const GapReport& gap) {
  using detail::rounded;
  return out << detail::text(
             "Gap between the EP and the EUP, from ", gap.trajectories, " trajectories\n",
             gap.difference
                 ? detail::text("  draws differ by  ", rounded(*gap.difference),
                                " in probability (noise ", rounded(gap.difference_noise), ")\n")
                 : "",
             "  sd of log Z(f)   ", rounded(gap.log_evidence_sd), " (noise ",
             rounded(gap.log_evidence_noise), ")\n", "  Jensen gap       ",
             gap.log_jensen_ratio < 20 ? rounded(gap.jensen_gap)
                                       : "exp(" + rounded(gap.log_jensen_ratio) + ")",
             "\n", "  L1 bound         ", rounded(gap.l1_bound), " +- ",
             rounded(gap.l1_bound_error), " (noise alone gives ", rounded(gap.noise_floor),
             "; the most possible is 2)\n", gap.sentence, "\n");
}

}  // namespace emubayes

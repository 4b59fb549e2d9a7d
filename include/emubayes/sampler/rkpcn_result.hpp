#pragma once

#include <vector>

#include "emubayes/core/types.hpp"
#include "emubayes/sampler/result.hpp"

namespace emubayes {

struct RkpcnResult : SampleResult {
  std::vector<Index> anchors{};  ///< How many each latent output has.
  /// The variance that the anchors leave where the chains went, in units of what the likelihood
  /// notices, for the worst output. It should be well below 1.
  double unanchored_variance = 0;
};

}  // namespace emubayes

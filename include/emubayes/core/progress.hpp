#pragma once

#include <functional>
#include <string_view>

#include "emubayes/core/types.hpp"

namespace emubayes {

struct Progress {
  std::string_view stage{};
  Index done = 0;
  Index total = 0;
};

/// Returns false to stop the work. It may be called from any thread, but by one at a time.
using ProgressCallback = std::function<bool(const Progress&)>;

}  // namespace emubayes

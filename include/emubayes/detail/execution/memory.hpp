#pragma once

#include <algorithm>
#include <fstream>
#include <locale>
#include <string_view>

#if __has_include(<unistd.h>) && __has_include(<sys/resource.h>)
#include <sys/resource.h>
#include <unistd.h>
#endif

#include "emubayes/core/error.hpp"
#include "emubayes/core/types.hpp"

namespace emubayes::detail {

/// In bytes: the least of the machine's memory, the process's limit and its container's.
inline double memory_limit() {
  static const double limit = [] {
    double bytes = 0x1p46;
#if defined(_SC_PHYS_PAGES) && defined(RLIMIT_AS)
    const auto pages = static_cast<double>(sysconf(_SC_PHYS_PAGES));
    if (pages > 0) bytes = pages * static_cast<double>(sysconf(_SC_PAGESIZE));
    if (rlimit address_space{}; getrlimit(RLIMIT_AS, &address_space) == 0) {
      bytes = std::min(bytes, static_cast<double>(address_space.rlim_cur));
    }
#endif
    std::ifstream container("/sys/fs/cgroup/memory.max");
    container.imbue(std::locale::classic());
    if (double allowed = 0; container >> allowed) bytes = std::min(bytes, allowed);
    return bytes;
  }();
  return limit;
}

/// Refuses work that would hold this many doubles, before any is allocated.
inline void require_memory(double doubles, std::string_view what) {
  if (const double bytes = doubles * sizeof(double); bytes > memory_limit()) {
    refuse(what, " would need about ", rounded(bytes / 1e9), " GB of memory; there are ",
           rounded(memory_limit() / 1e9), " GB");
  }
}

}  // namespace emubayes::detail

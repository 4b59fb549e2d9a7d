#pragma once

#include <iosfwd>

#include "emubayes/core/types.hpp"
#include "emubayes/gp/gaussian_process.hpp"

// The format is described in docs/emulator-file.md.
namespace emubayes {

/// Writes one self-contained text file. Throws std::ios_base::failure if the stream does not take
/// it.
void save_gp(std::ostream& out, const GaussianProcess& gp);

struct LoadOptions {
  Index threads = 0;  ///< 0 is one per core.
};

/// Refuses a truncated, damaged or newer file with the reason.
GaussianProcess load_gp(std::istream& in, const LoadOptions& options = {});

}  // namespace emubayes

#ifndef EMUBAYES_SEPARATE_COMPILATION
#include "emubayes/gp/detail/save.ipp"
#endif

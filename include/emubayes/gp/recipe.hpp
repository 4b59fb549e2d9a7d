#pragma once

#include <map>
#include <string>

#include "emubayes/core/concepts.hpp"
#include "emubayes/core/progress.hpp"
#include "emubayes/gp/hyperparameters.hpp"
#include "emubayes/gp/kernel.hpp"

namespace emubayes {

/// Text that an application keeps with an emulator, by key. The library only saves and loads it.
using Notes = std::map<std::string, std::string>;

}  // namespace emubayes

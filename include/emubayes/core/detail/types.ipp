#pragma once

#include "emubayes/core/types.hpp"

namespace emubayes::detail {

EMUBAYES_INLINE void append(Warnings& to, const Warnings& more) {
  to.insert(to.end(), more.begin(), more.end());
}

}  // namespace emubayes::detail

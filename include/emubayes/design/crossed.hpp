#pragma once

#include "emubayes/core/types.hpp"

namespace emubayes {

/// Every point at every setting. Both are in rows, and a run has a point's columns followed by a
/// setting's.
[[nodiscard]] Matrix crossed_design(const Matrix& points, const Matrix& settings);

/// Whether the runs, whose last `controls` inputs are a setting, have every point equally often at
/// every setting. RKpCN needs that, and it makes the EUP faster.
[[nodiscard]] bool is_crossed(const Matrix& runs, Index controls);

}  // namespace emubayes

#ifndef EMUBAYES_SEPARATE_COMPILATION
#include "emubayes/design/detail/crossed.ipp"
#endif

#pragma once

#include "emubayes/core/types.hpp"
#include "emubayes/detail/require.hpp"
#include "emubayes/likelihood/detail/one_output.hpp"

namespace emubayes::detail {

EMUBAYES_INLINE void OneOutput::require_outputs(Index outputs) {
  require(outputs == 1, "an emulated log-density is one output, but there are ", outputs);
}

EMUBAYES_INLINE double OneOutput::only(const Vector& values) {
  require_outputs(values.size());
  return values[0];
}

EMUBAYES_INLINE double OneOutput::only_variance(const Vector& values) {
  require_variances("variance", values);
  return only(values);
}

}  // namespace emubayes::detail

#pragma once

#include <string>
#include <utility>

#include "emubayes/core/error.hpp"
#include "emubayes/core/types.hpp"
#include "emubayes/detail/require.hpp"
#include "emubayes/detail/text.hpp"
#include "emubayes/likelihood/observation.hpp"
#include "emubayes/prior/marginal.hpp"

namespace emubayes {

EMUBAYES_INLINE Sd Sd::unknown(std::string name, Marginal prior) {
  Sd sd = unknown(std::move(name));
  sd.prior_ = std::move(prior);
  return sd;
}

EMUBAYES_INLINE Sd Sd::unknown(std::string name) {
  detail::require(!name.empty(), "an unknown sd needs a name");
  Sd sd;
  sd.name_ = std::move(name);
  return sd;
}

EMUBAYES_INLINE ObservationError::ObservationError(Index row, std::string field, std::string cause)
    : InputError(detail::text("observation ", row + 1, ", ", field, ": ", cause)),
      row_(row),
      field_(std::move(field)),
      cause_(std::move(cause)) {}

}  // namespace emubayes

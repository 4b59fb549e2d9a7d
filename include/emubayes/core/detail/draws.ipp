#pragma once

#include <string>
#include <utility>
#include <vector>

#include "emubayes/core/draws.hpp"
#include "emubayes/core/types.hpp"
#include "emubayes/detail/numerics/arrays.hpp"
#include "emubayes/detail/require.hpp"
#include "emubayes/detail/text.hpp"

namespace emubayes {

EMUBAYES_INLINE Draws::Draws(Matrix values, Index chains, std::vector<std::string> names)
    : values_(std::move(values)), chains_(chains), names_(std::move(names)) {
  detail::require_at_least("chains", chains, 1);
  detail::require(values_.rows() % chains == 0, "the draws have ", values_.rows(),
                  " rows; that must be a multiple of the ", chains, " chains");
  detail::require_finite("the draws", values_);
  if (names_.empty()) {
    for (Index i = 0; i < dimension(); ++i) names_.push_back(detail::text("u", i + 1));
  }
  detail::require_size("names", std::ssize(names_), dimension());
}

EMUBAYES_INLINE Matrix Draws::variable(Index input) const {
  detail::require(input >= 0 && input < dimension(), "input is ", input,
                  "; it must be between 0 and ", dimension() - 1);
  return detail::copy_of(detail::view(detail::column_data(values_, input), draws_per_chain(),
                                      chains_, draws_per_chain()));
}

EMUBAYES_INLINE Draws Draws::with_origin(Origin origin) const {
  const Index groups = std::ssize(origin.trajectories);
  detail::require(groups == 0 || size() % groups == 0, "there are ", size(),
                  " draws; that must be a multiple of the ", groups, " trajectories");
  Draws copy = *this;
  copy.origin_ = std::move(origin);
  return copy;
}

}  // namespace emubayes

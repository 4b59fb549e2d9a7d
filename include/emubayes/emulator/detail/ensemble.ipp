#pragma once

#include <utility>
#include <vector>

#include "emubayes/core/random.hpp"
#include "emubayes/core/types.hpp"
#include "emubayes/detail/numerics/arrays.hpp"
#include "emubayes/detail/require.hpp"
#include "emubayes/emulator/ensemble.hpp"
#include "emubayes/emulator/simulator.hpp"

namespace emubayes {

EMUBAYES_INLINE Ensemble::Ensemble(std::vector<Function> members, Index inputs, Index outputs) {
  detail::require_at_least("the number of members", std::ssize(members), 1);
  for (Function& member : members) {
    detail::require(member != nullptr, "member ", members_.size() + 1, " is an empty function");
    members_.emplace_back(std::move(member), inputs, outputs);
  }
}

EMUBAYES_INLINE const Simulator<Ensemble::Function>& Ensemble::member(Index i) const {
  detail::require(i >= 0 && i < member_count(), "member is ", i, "; it must be between 0 and ",
                  member_count() - 1);
  return members_[detail::to_size(i)];
}

EMUBAYES_INLINE Vector Ensemble::predict(const Vector& u) const {
  Vector sum = detail::filled(output_dimension(), 0);
  for (const auto& f : members_) sum = detail::plus(sum, f(u));
  return detail::scaled_by(sum, 1 / static_cast<double>(member_count()));
}

EMUBAYES_INLINE Simulator<Ensemble::Function> Ensemble::draw_trajectory(Rng& rng) const {
  return member(rng.below(member_count()));
}

}  // namespace emubayes

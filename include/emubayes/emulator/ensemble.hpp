#pragma once

#include <functional>
#include <utility>
#include <vector>

#include "emubayes/core/error.hpp"
#include "emubayes/core/random.hpp"
#include "emubayes/core/types.hpp"
#include "emubayes/emulator/simulator.hpp"

namespace emubayes {

/// Equally likely functions, such as neural networks trained on the same runs.
class Ensemble {
 public:
  using Function = std::function<Vector(const Vector&)>;

  Ensemble(std::vector<Function> members, Index inputs, Index outputs) {
    detail::require_at_least("the number of members", std::ssize(members), 1);
    for (Function& member : members) {
      detail::require(member != nullptr, "member ", members_.size() + 1, " is an empty function");
      members_.emplace_back(std::move(member), inputs, outputs);
    }
  }

  [[nodiscard]] Index input_dimension() const { return members_.front().input_dimension(); }
  [[nodiscard]] Index output_dimension() const { return members_.front().output_dimension(); }
  [[nodiscard]] Index member_count() const { return std::ssize(members_); }

  [[nodiscard]] const Simulator<Function>& member(Index i) const {
    detail::require(i >= 0 && i < member_count(), "member is ", i, "; it must be between 0 and ",
                    member_count() - 1);
    return members_[detail::to_size(i)];
  }

  [[nodiscard]] Vector predict(const Vector& u) const {
    Vector sum = Vector::Zero(output_dimension());
    for (const auto& f : members_) sum += f(u);
    return sum / static_cast<double>(member_count());
  }

  [[nodiscard]] Simulator<Function> draw_trajectory(Rng& rng) const {
    return member(rng.below(member_count()));
  }

 private:
  std::vector<Simulator<Function>> members_;
};

}  // namespace emubayes

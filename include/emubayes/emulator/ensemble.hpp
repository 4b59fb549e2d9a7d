#pragma once

#include <functional>
#include <vector>

#include "emubayes/core/random.hpp"
#include "emubayes/core/types.hpp"
#include "emubayes/emulator/simulator.hpp"

namespace emubayes {

/// Equally likely functions, such as neural networks trained on the same runs.
class Ensemble {
 public:
  using Function = std::function<Vector(const Vector&)>;

  Ensemble(std::vector<Function> members, Index inputs, Index outputs);

  [[nodiscard]] Index input_dimension() const { return members_.front().input_dimension(); }
  [[nodiscard]] Index output_dimension() const { return members_.front().output_dimension(); }
  [[nodiscard]] Index member_count() const { return std::ssize(members_); }

  [[nodiscard]] const Simulator<Function>& member(Index i) const;

  [[nodiscard]] Vector predict(const Vector& u) const;

  [[nodiscard]] Simulator<Function> draw_trajectory(Rng& rng) const;

 private:
  std::vector<Simulator<Function>> members_;
};

}  // namespace emubayes

#ifndef EMUBAYES_SEPARATE_COMPILATION
#include "emubayes/emulator/detail/ensemble.ipp"
#endif

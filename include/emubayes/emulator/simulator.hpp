#pragma once

#include <memory>
#include <utility>

#include "emubayes/core/concepts.hpp"
#include "emubayes/core/random.hpp"
#include "emubayes/core/types.hpp"
#include "emubayes/detail/numerics/arrays.hpp"
#include "emubayes/detail/require.hpp"

namespace emubayes {

/// The simulator itself, as an emulator with no error. It is called from several threads at once,
/// unless a sampler is given one thread.
template <Trajectory F>
class Simulator {
 public:
  static constexpr bool is_exact = true;

  Simulator(F function, Index inputs, Index outputs)
      : function_(std::make_shared<const F>(std::move(function))),
        inputs_(inputs),
        outputs_(outputs) {
    detail::require_at_least("inputs", inputs, 1);
    detail::require_at_least("outputs", outputs, 1);
  }

  [[nodiscard]] Index input_dimension() const { return inputs_; }
  [[nodiscard]] Index output_dimension() const { return outputs_; }

  [[nodiscard]] Vector predict(const Vector& u) const {
    detail::require_point(u, inputs_);
    Vector values = (*function_)(u);
    detail::require_size("the simulator's output", values.size(), outputs_);
    return values;
  }

  Vector operator()(const Vector& u) const { return predict(u); }
  [[nodiscard]] Moments moments(const Vector& u) const {
    return {predict(u), detail::filled(outputs_, 0)};
  }
  [[nodiscard]] Vector covariance(const Vector& /*u*/, const Vector& /*v*/) const {
    return detail::filled(outputs_, 0);
  }
  [[nodiscard]] Simulator draw_trajectory(Rng& /*rng*/) const { return *this; }

 private:
  std::shared_ptr<const F> function_;
  Index inputs_, outputs_;
};

}  // namespace emubayes

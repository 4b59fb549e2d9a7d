#pragma once

#include <memory>

#include "emubayes/core/random.hpp"
#include "emubayes/core/types.hpp"
#include "emubayes/proposal/detail/mixture.hpp"

namespace emubayes {

/// The default proposal, with nothing to tune. It has three moves:
/// - a Gaussian step, whose covariance and scale are learnt during warm-up (Haario, Saksman and
///   Tamminen 2001);
/// - the difference of two starting draws, which follows ridges and crosses between modes (ter
///   Braak 2006);
/// - a fresh point from a mixture fitted to the starting draws, used as often as it succeeds.
class AdaptiveMetropolis {
 public:
  void start(const Matrix& cloud, Index warmup);

  double propose(const Vector& from, Vector& to, Rng& rng);

  void adapt(const Vector& u, double acceptance);

 private:
  // The shares of the moves. Fresh points start at the first share, and then stay between the other
  // two. Differences take their share of the rest.
  static constexpr double first_fresh_share = 0.3;
  static constexpr double least_fresh_share = 0.1;
  static constexpr double most_fresh_share = 0.5;
  static constexpr double difference_share = 0.2;

  // A mixture needs this many starting draws, and this many per component and input.
  static constexpr Index fewest_draws_for_mixture = 128;
  static constexpr Index draws_per_component = 10;
  static constexpr Index most_components = 7;  // With the wide one, they fill whole registers.
  static constexpr double wide_share = 0.1;

  enum class Move { gaussian, difference, fresh };
  [[nodiscard]] double first_scale() const;

  void begin_window(Index length);

  /// A random walk needs some multiple of dimension^2 moves to measure a covariance, so the
  /// window's estimate is weighed against the one in use.
  void update_covariance();

  std::shared_ptr<const Matrix> cloud_;  ///< In columns.
  Matrix covariance_, factor_;
  double scale_ = 1;
  double target_ = 0;
  std::shared_ptr<const detail::Mixture> mixture_;
  double fresh_share_ = 0, fresh_tried_ = 0, fresh_accepted_ = 0;
  Move move_ = Move::difference;
  Index steps_ = 0, scale_steps_ = 0, last_update_ = 0;
  Index window_length_ = 0, window_steps_ = 0;
  double window_moves_ = 0;
  Vector window_mean_, difference_;
  Matrix window_scatter_;
};

}  // namespace emubayes

#ifndef EMUBAYES_SEPARATE_COMPILATION
#include "emubayes/proposal/detail/adaptive_metropolis.ipp"
#endif

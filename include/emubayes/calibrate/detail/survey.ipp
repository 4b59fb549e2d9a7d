#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <utility>

#include "emubayes/calibrate/detail/failure_map.hpp"
#include "emubayes/calibrate/detail/survey.hpp"
#include "emubayes/core/detail/spaced_draws.hpp"
#include "emubayes/core/detail/streams.hpp"
#include "emubayes/core/draws.hpp"
#include "emubayes/core/error.hpp"
#include "emubayes/core/random.hpp"
#include "emubayes/core/types.hpp"
#include "emubayes/design/suggest.hpp"
#include "emubayes/detail/numerics/arrays.hpp"
#include "emubayes/detail/numerics/special.hpp"
#include "emubayes/sampler/detail/any_prior.hpp"
#include "emubayes/sampler/detail/inner_runs.hpp"
#include "emubayes/sampler/detail/inner_sampler.hpp"
#include "emubayes/sampler/detail/smc.hpp"

namespace emubayes::detail {

EMUBAYES_INLINE Survey::Survey(ChoiceProblem problem, const Draws& posterior,
                               const Execution& execution)
    : problem_(std::move(problem)),
      posterior_(transposed(problem_.own.converted(
          transposed(spaced_draws(posterior, std::min(posterior_points, posterior.size()))),
          true))) {
  constexpr Index compared_trajectories = 24;
  constexpr Index runs_per_rung = 4;
  const AnyPrior& prior = problem_.ep.prior;
  InnerSampler sampler(execution, prior, smc_settings({}, prior.dimension));
  for (const double power : powers) {
    const Index count = rungs_.empty() ? 3 * runs_per_rung : runs_per_rung;
    const auto runs = sampler.run("choosing runs", flattened(problem_.ep.trajectories, power),
                                  {count, rung_points / runs_per_rung});
    if (sampler.stopped()) throw Stopped();
    rungs_.push_back(points_in_turn(runs));
  }
  for (Index i = 0; i < compared_trajectories; ++i)
    trajectories_.push_back(problem_.ep.trajectories.one(i));
}

EMUBAYES_INLINE double Survey::error_of(const Matrix& points, double power) const {
  // What moves all the points alike changes no posterior. Nor does what moves a point of no weight.
  constexpr double floor = 30;
  Matrix shapes = unset(points.cols(), std::ssize(trajectories_));
  Vector values = unset(points.cols());
  for (Index t = 0; t < shapes.cols(); ++t) {
    trajectories_[to_size(t)](points, values);
    values =
        each(values, [&](double value) { return std::isfinite(value) ? power * value : -1e100; });
    const double best = greatest(values);
    values = each(values, [&](double value) { return std::max(value - best, -floor); });
    set_column(shapes, t, plus(values, filled(values.size(), mean_of(values)), -1));
  }
  return std::sqrt(
      mean_of(tabulate(shapes.rows(), [&](Index i) { return sample_variance(row(shapes, i)); })));
}

EMUBAYES_INLINE double Survey::frontier_error() const {
  return greatest(tabulate(std::ssize(rungs_), [&](Index r) {
    return error_of(rungs_[to_size(r)], powers[to_size(r)]);
  }));
}

EMUBAYES_INLINE Suggestions Survey::choose(Index count, Index runs_before,
                                           const FailureMap& failures) const {
  Matrix points = transposed(posterior_);
  Vector targets = filled(points.rows(), 1);
  Vector frontier = filled(points.rows(), 0);
  for (std::size_t r = 0; r < rungs_.size(); ++r) {
    points = stacked(points, transposed(rungs_[r]));
    if (r == 0) targets = filled(points.rows(), 1);
    frontier = concatenated(frontier, filled(rungs_[r].cols(), r == 0 ? 0 : powers[r]));
  }
  Rng rng = stream(static_cast<std::uint64_t>(runs_before), Purpose::wave);
  Matrix others = unset(points.cols(), std::max<Index>(count, rung_points));
  for (Index i = 0; i < others.cols(); ++i) set_column(others, i, problem_.ep.prior.draw(rng));
  const Matrix candidates = candidate_runs(transposed(points), others, problem_.layout);

  // Nothing is to be learnt where runs fail, so those places are no targets either.
  const Vector worth =
      each(failures.chances(candidates), [](double chance) { return std::pow(chance, 3) + 1e-12; });
  for (Vector* weights : {&targets, &frontier}) {
    for (Index i = 0; i < weights->size(); ++i) (*weights)[i] *= worth[i];
  }
  GreedyChoice choice(problem_.covariances(candidates, column_means(transposed(posterior_))),
                      candidates, worth);
  return choose_greedily(std::move(choice), targets, frontier, count, runs_before);
}

}  // namespace emubayes::detail

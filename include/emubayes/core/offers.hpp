#pragma once

#include <concepts>
#include <string>
#include <type_traits>
#include <vector>

#include "emubayes/core/concepts.hpp"
#include "emubayes/core/types.hpp"

// What a type may offer beyond the concepts in core/concepts.hpp. No sampler needs any of it; each
// offer buys speed or a better warning.
namespace emubayes {

/// Has a mean and a covariance, which SMC moves about when it has too few particles to fit its own.
template <class T>
concept PriorWithMoments =
    Prior<T> && requires(const T prior) { Gaussian{prior.mean(), prior.covariance()}; };

/// Evaluates many points faster than one by one. evaluate_columns(points, values) fills the first
/// columns of `values`, one for each column of `points`.
template <class T>
concept BatchTrajectory =
    Trajectory<T> && requires(const T f, const Eigen::Ref<const Matrix> points, Matrix values) {
      f.evaluate_columns(points, values);
    };

/// Gives its mean as a trajectory, which is worth it if that is a BatchTrajectory.
template <class T>
concept EmulatorWithMeanTrajectory = Emulator<T> && requires(const T emulator) {
  { emulator.mean_trajectory() } -> Trajectory;
};

/// Names its inputs and outputs, for draws and messages.
template <class T>
concept EmulatorWithNames = Emulator<T> && requires(const T emulator) {
  { emulator.names() } -> std::convertible_to<Names>;
};

/// Has warnings of its own, which every result repeats.
template <class T>
concept EmulatorWithWarnings = Emulator<T> && requires(const T emulator) {
  { emulator.warnings() } -> std::convertible_to<Warnings>;
};

/// Knows its runs, one per row, so that Problem can warn of extrapolation.
template <class T>
concept EmulatorWithRuns = Emulator<T> && requires(const T emulator) {
  { emulator.run_inputs() } -> std::convertible_to<Matrix>;
  { emulator.run_outputs() } -> std::convertible_to<Matrix>;
};

/// run_noise(j) is the variance of a new run about output j, which suggest_runs allows for.
template <class T>
concept EmulatorWithRunNoise = Emulator<T> && requires(const T emulator, Index j) {
  { emulator.run_noise(j) } -> std::convertible_to<double>;
};

/// Says roughly how many multiply-adds one point takes, so that sample_ep keeps the work that it
/// chooses for itself in proportion.
template <class T>
concept EmulatorWithCosts = Emulator<T> && requires(const T emulator) {
  { emulator.trajectory_cost() } -> std::convertible_to<double>;
  { emulator.moments_cost() } -> std::convertible_to<double>;
};

/// Is another emulator, base(), with the inputs in columns() held at each row of settings() in
/// turn. AtSettings makes one.
template <class T>
concept EmulatorAtSettings = Emulator<T> && requires(const T emulator) {
  requires Emulator<std::remove_cvref_t<decltype(emulator.base())>>;
  { emulator.settings() } -> std::convertible_to<Matrix>;
  { emulator.columns() } -> std::convertible_to<std::vector<Index>>;
};

/// Names its own parameters, for draws and messages.
template <class T>
concept LikelihoodWithNames = ParametricLikelihood<T> && requires(const T likelihood) {
  { likelihood.parameter_names() } -> std::convertible_to<std::vector<std::string>>;
};

/// Compares the outputs at each row of settings(), which must be the emulator's. moved_to(others)
/// is the same experiment with each setting replaced by the nearest row of `others`.
template <class T>
concept LikelihoodAtSettings = Likelihood<T> && requires(const T likelihood, const Matrix others) {
  { likelihood.settings() } -> std::convertible_to<Matrix>;
  { likelihood.moved_to(others) } -> std::same_as<T>;
};

}  // namespace emubayes

// One RKpCN step of 8 chains, and a trajectory's evaluation.
#include <benchmark/benchmark.h>

#include <emubayes/emubayes.hpp>
#include <type_traits>
#include <vector>

#include "support/literal_rkpcn.hpp"
#include "workload.hpp"

namespace {

namespace eb = emubayes;

constexpr int block_size = 8;

bench::Workload workload(const benchmark::State& state) {
  return {state.range(0), state.range(1), state.range(2)};
}

/// The public call, with its pilot, warm-up and summary. An item is a step of one chain. The prior
/// is unbounded, so every step evaluates the emulator.
template <bool OneKernel>
void public_step(benchmark::State& state) {
  const bench::Workload work = workload(state);
  std::vector<eb::Hyperparameters> known(static_cast<std::size_t>(work.outputs.cols()), work.known);
  for (std::size_t j = 0; j < known.size() && !OneKernel; ++j)
    known[j].length_scales *= 1 + 0.01 * static_cast<double>(j);
  const eb::Vector centre = work.centre();
  const eb::Problem problem{
      eb::GaussianPrior{centre, 0.09 * eb::Matrix::Identity(centre.size(), centre.size())},
      state.range(3) != 0
          ? eb::condition_gp<eb::Matern52>(work.inputs, work.outputs, known)
          : eb::condition_gp<eb::SquaredExponential>(work.inputs, work.outputs, known),
      eb::GaussianLikelihood::with_sd(work.observed, work.noise_sd)};
  const eb::Index runs = work.inputs.rows();
  const eb::Index steps = runs <= 16 ? 400'000 : runs <= 30 ? 100'000 : runs <= 200 ? 10'000 : 1000;
  const eb::RkpcnOptions options{.anchors = 0,
                                 .chains = block_size,
                                 .warmup = steps / 10,
                                 .draws = steps * 9 / 100,
                                 .thin = 10,
                                 .threads = 1};
  for ([[maybe_unused]] auto iteration : state)
    benchmark::DoNotOptimize(eb::sample_rkpcn(problem, options));
  state.SetItemsProcessed(state.iterations() * block_size * steps);
}

/// The step alone, with a uniform prior and a fixed random walk, as the comparison with JAX needs.
/// An item is a step of one chain that evaluates the emulator. The library's steps outside the
/// prior are nearly free; they are timed but not counted.
void library_step(benchmark::State& state) {
  const bench::Workload work = workload(state);
  const auto problem = work.problem(state.range(3) != 0);
  const auto& model = eb::detail::Access::model(problem);
  const eb::detail::RkpcnDynamics dynamics(model, model.emulator->field({}), work.rho);
  const auto walk =
      eb::RandomWalk::with_sd(eb::Vector::Constant(problem.dimension(), work.step_sd));
  eb::detail::ChainBlock<std::remove_const_t<decltype(dynamics)>, eb::UniformPrior, eb::RandomWalk>
      block(dynamics, problem.prior(), {0, 1, eb::Index{1} << 50});
  for (unsigned chain = 0; chain < block_size; ++chain)
    block.add(work.centre(), walk, eb::Rng{chain});
  for ([[maybe_unused]] auto iteration : state) benchmark::DoNotOptimize(block.advance());
  state.SetItemsProcessed(state.iterations() * block_size);
}

/// The same algorithm in plain Eigen.
void plain_step(benchmark::State& state) {
  const bench::Workload work = workload(state);
  test::LiteralRkpcn sampler{{}, work.observed, work.noise_sd, work.step_sd, work.rho};
  for (eb::Index j = 0; j < work.outputs.cols(); ++j) {
    sampler.gps.emplace_back(work.inputs, work.outputs.col(j), work.known, state.range(3) != 0);
  }
  eb::Rng rng{1};
  std::vector<test::LiteralRkpcn::State> states(block_size, sampler.start(work.centre(), rng));
  for ([[maybe_unused]] auto iteration : state) {
    for (auto& chain : states) sampler.step(chain, rng);
    benchmark::DoNotOptimize(states.data());
  }
  state.SetItemsProcessed(state.iterations() * block_size);
}

/// An item is one point of a batch of 256, for all outputs.
void trajectory(benchmark::State& state) {
  const bench::Workload work = workload(state);
  eb::Rng rng{1};
  const eb::GpTrajectory f = work.emulator(state.range(3) != 0).draw_trajectory(rng);
  const eb::Matrix points = bench::Workload(256, state.range(1), 1).inputs;
  for ([[maybe_unused]] auto iteration : state) benchmark::DoNotOptimize(f.evaluate_rows(points));
  state.SetItemsProcessed(state.iterations() * points.rows());
}

void sizes(benchmark::internal::Benchmark* benchmark) {
  benchmark->ArgNames({"runs", "inputs", "outputs", "matern"});
  for (const int matern : {0, 1}) {
    benchmark->Args({16, 2, 1, matern})->Args({30, 6, 4, matern});
    benchmark->Args({200, 10, 4, matern})->Args({1000, 11, 4, matern});
  }
}

}  // namespace

int main(int argc, char** argv) {
  benchmark::RegisterBenchmark("library_step", library_step)->Apply(sizes);
  benchmark::RegisterBenchmark("public_step", public_step<false>)->Apply(sizes);
  benchmark::RegisterBenchmark("one_kernel_step", public_step<true>)->Apply(sizes);
  benchmark::RegisterBenchmark("plain_step", plain_step)->Apply(sizes);
  benchmark::RegisterBenchmark("trajectory", trajectory)->Apply(sizes);

  benchmark::Initialize(&argc, argv);
  benchmark::RunSpecifiedBenchmarks();
  benchmark::Shutdown();
}

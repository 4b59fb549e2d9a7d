// One RKpCN step of 8 chains, a trajectory's evaluation, and the machine's multiply-add peak.
#include <benchmark/benchmark.h>

#include <emubayes/emubayes.hpp>
#include <type_traits>
#include <vector>

#include "support/literal_rkpcn.hpp"
#include "workload.hpp"

namespace {

namespace eb = emubayes;
namespace simd = eb::detail::simd;

constexpr int block_size = 8;

bench::Workload workload(const benchmark::State& state) {
  return {state.range(0), state.range(1), state.range(2)};
}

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

template <bool Twice>
void literal_step(benchmark::State& state) {
  const bench::Workload work = workload(state);
  test::LiteralRkpcn sampler{{}, work.observed, work.noise_sd, work.step_sd, work.rho, Twice};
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

/// An item is one multiply-add, of twelve independent streams held in registers.
void multiply_add_peak(benchmark::State& state) {
  constexpr int streams = 12;
  constexpr int repeats = 4096;
  double seed = 0.999;
  for ([[maybe_unused]] auto iteration : state) {
    benchmark::DoNotOptimize(seed);
    const simd::Pack factor = simd::splat(seed);
    simd::Pack sums[streams];
#pragma GCC unroll 12
    for (int i = 0; i < streams; ++i) sums[i] = simd::splat(seed * i);
    for (int repeat = 0; repeat < repeats; ++repeat) {
#pragma GCC unroll 12
      for (auto& sum : sums) sum = simd::fma(sum, factor, factor);
    }
    simd::Pack total{};
#pragma GCC unroll 12
    for (const auto& sum : sums) total += sum;
    benchmark::DoNotOptimize(simd::sum(total));
  }
  state.SetItemsProcessed(state.iterations() * streams * repeats * simd::width);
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
  benchmark::RegisterBenchmark("literal_step", literal_step<true>)->Apply(sizes);
  benchmark::RegisterBenchmark("shared_step", literal_step<false>)->Apply(sizes);
  benchmark::RegisterBenchmark("trajectory", trajectory)->Apply(sizes);
  benchmark::RegisterBenchmark("multiply_add_peak", multiply_add_peak);
  benchmark::Initialize(&argc, argv);
  benchmark::RunSpecifiedBenchmarks();
  benchmark::Shutdown();
}

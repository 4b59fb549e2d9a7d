// Times one job in a process of its own, so that its peak memory is its own too.
//   emubayes-bench-job rkpcn|ep|fit RUNS INPUTS OUTPUTS THREADS AMOUNT
//     AMOUNT is the draws per chain of 16 chains, the trajectories, or the starts.
//   emubayes-bench-job peer-fit RUNS INPUTS STARTS < table
//     The table has the inputs and then one output, separated by white space.
// Each prints seconds, then peak megabytes or the fitted variance, nugget and length scales.
#include <sys/resource.h>

#include <algorithm>
#include <chrono>
#include <emubayes/emubayes.hpp>
#include <functional>
#include <iostream>
#include <string>
#include <vector>

#include "workload.hpp"

namespace {

namespace eb = emubayes;

double seconds_of(const std::function<void()>& job) {
  const auto start = std::chrono::steady_clock::now();
  job();
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

/// The best of as many fits as start within a second.
void peer_fit(eb::Index runs, eb::Index inputs, eb::Index starts) {
  eb::Matrix table(inputs + 1, runs);
  for (double& value : table.reshaped()) std::cin >> value;
  const eb::Matrix x = table.topRows(inputs).transpose();
  const eb::Matrix y = table.bottomRows(1).transpose();
  eb::Hyperparameters fitted;
  std::vector<double> times;
  for (double spent = 0; spent < 1; spent += times.back()) {
    times.push_back(seconds_of([&] {
      fitted = eb::fit_gp<eb::SquaredExponential>(x, y, {.starts = starts, .threads = 1})
                   .hyperparameters()[0];
    }));
  }
  std::cout.precision(17);
  std::cout << std::ranges::min(times) << ' ' << fitted.variance << ' ' << fitted.nugget << ' '
            << fitted.length_scales.transpose() << '\n';
}

double time_job(const std::string& job, const bench::Workload& work, eb::Index threads,
                eb::Index amount) {
  if (job == "fit") {
    return seconds_of(
        [&] { eb::fit_gp(work.inputs, work.outputs, {.starts = amount, .threads = threads}); });
  }
  const auto problem = work.problem(true);
  if (job == "ep") {
    return seconds_of([&] {
      eb::sample_ep(problem,
                    {.trajectories = amount, .gap = false, .threads = threads, .smc = {32, 4}});
    });
  }
  return seconds_of([&] {
    eb::sample_rkpcn(
        problem,
        {.anchors = 0,
         .chains = 16,
         .warmup = 0,
         .draws = amount,
         .thin = 20,
         .threads = threads,
         .smc = {8, 1}},
        eb::RandomWalk::with_sd(eb::Vector::Constant(problem.dimension(), work.step_sd)));
  });
}

}  // namespace

int main(int argc, char** argv) {
  const std::vector<std::string> words(argv + 1, argv + argc);
  const auto number = [&](std::size_t i) { return eb::Index{std::stol(words[i])}; };
  if (words.size() == 4 && words[0] == "peer-fit") {
    peer_fit(number(1), number(2), number(3));
    return 0;
  }
  if (words.size() != 6 || (words[0] != "rkpcn" && words[0] != "ep" && words[0] != "fit")) {
    std::cerr << "usage: emubayes-bench-job rkpcn|ep|fit RUNS INPUTS OUTPUTS THREADS AMOUNT\n";
    return 2;
  }
  const double seconds =
      time_job(words[0], {number(1), number(2), number(3)}, number(4), number(5));
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  std::cout << seconds << ' ' << static_cast<double>(usage.ru_maxrss) / 1024 << '\n';
  return 0;
}

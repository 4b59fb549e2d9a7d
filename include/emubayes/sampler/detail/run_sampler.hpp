#pragma once

#include "emubayes/core/detail/access.hpp"
#include "emubayes/core/types.hpp"
#include "emubayes/detail/execution/exchange.hpp"
#include "emubayes/sampler/result.hpp"

namespace emubayes::detail {

/// Names the draws, and adds the warnings that every sampler owes.
void finish(SampleResult& result, const Names& names, const Warnings& problem_warnings,
            bool threads_refused);

/// What every public sampler does around its own work.
template <class AnyProblem, class Options, class Work>
auto run_sampler(const AnyProblem& problem, const Options& options, const Work& work) {
  decltype(work(Access::model(problem))) result;
  together(options.cluster, [&] {
    result = work(Access::model(problem));
    finish(result, problem.names(), problem.warnings(),
           options.threads > 1 && !options.cluster.allows_threads);
  });
  return result;
}

}  // namespace emubayes::detail

#ifndef EMUBAYES_SEPARATE_COMPILATION
#include "emubayes/sampler/detail/run_sampler.ipp"
#endif

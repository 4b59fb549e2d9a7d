#pragma once

#include <algorithm>
#include <atomic>
#include <exception>
#include <functional>
#include <mutex>
#include <system_error>
#include <thread>
#include <vector>

#include "emubayes/core/error.hpp"
#include "emubayes/core/progress.hpp"
#include "emubayes/core/types.hpp"

namespace emubayes::detail {

/// The threads to use for `jobs` jobs, where a request for 0 means one per core.
inline Index thread_count(Index requested, Index jobs) {
  require_at_least("threads", requested, 0);
  const Index threads = requested > 0 ? requested : Index{std::thread::hardware_concurrency()};
  return std::max<Index>(1, std::min(threads, jobs));
}

/// Runs job(0), job(1), ... until the monitor stops. The first exception stops the monitor and
/// reaches the caller.
inline void parallel_for(Index count, Index threads, Monitor& monitor,
                         const std::function<void(Index)>& job) {
  std::atomic<Index> next{0};
  std::exception_ptr failure;
  std::mutex mutex;
  const auto work = [&] {
    try {
      for (Index i = next++; i < count && !monitor.stopped(); i = next++) job(i);
    } catch (...) {
      const std::scoped_lock lock(mutex);
      if (!failure) failure = std::current_exception();
      monitor.stop();
    }
  };
  const Index helpers = thread_count(threads, count) - 1;
  std::vector<std::thread> pool;
  pool.reserve(to_size(helpers));
  while (std::ssize(pool) < helpers) {
    try {
      pool.emplace_back(work);
    } catch (const std::system_error&) {
      break;  // The threads that did start take the remaining jobs.
    }
  }
  work();
  for (auto& thread : pool) thread.join();
  if (failure) std::rethrow_exception(failure);
}

}  // namespace emubayes::detail

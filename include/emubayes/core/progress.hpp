#pragma once

#include <atomic>
#include <functional>
#include <mutex>
#include <string_view>
#include <utility>

#include "emubayes/core/types.hpp"

namespace emubayes {

struct Progress {
  std::string_view stage{};
  Index done = 0;
  Index total = 0;
};

/// Returns false to stop the work. It may be called from any thread, but by one at a time.
using ProgressCallback = std::function<bool(const Progress&)>;

namespace detail {

/// Shares one stage's progress and its stop signal between threads.
class Monitor {
 public:
  Monitor() = default;
  Monitor(ProgressCallback callback, std::string_view stage, Index total)
      : callback_(std::move(callback)), progress_{stage, 0, total} {}

  /// Returns whether to go on. advance(0) only asks.
  bool advance(Index amount) {
    if (callback_ && !stopped()) {
      const std::scoped_lock lock(mutex_);
      progress_.done += amount;
      if (!stopped() && !callback_(progress_)) stop();
    }
    return !stopped();
  }

  void stop() { stopped_.store(true); }
  [[nodiscard]] bool stopped() const { return stopped_.load(); }

 private:
  ProgressCallback callback_;
  Progress progress_;
  std::mutex mutex_;
  std::atomic<bool> stopped_{false};
};

}  // namespace detail
}  // namespace emubayes

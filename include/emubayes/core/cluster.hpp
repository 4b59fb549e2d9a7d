#pragma once

#include <functional>
#include <stdexcept>
#include <string>
#include <vector>

#include "emubayes/core/error.hpp"
#include "emubayes/core/types.hpp"

namespace emubayes {

/// Another process of the cluster failed. The message gives its rank and its error.
class RemoteError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// The processes that share a sampler's chains or trajectories. The default is this one alone;
/// emubayes/mpi.hpp makes one from a communicator.
struct Cluster {
  Index rank = 0;
  Index size = 1;
  /// Sends bytes to every process, and returns what each of them sent, in order of rank.
  std::function<std::vector<std::string>(const std::string&)> all_gather{};
  /// False makes each process use one thread, whatever the `threads` option says.
  bool allows_threads = true;
};

}  // namespace emubayes

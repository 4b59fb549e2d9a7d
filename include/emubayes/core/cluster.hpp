#pragma once

#include <concepts>
#include <cstddef>
#include <cstring>
#include <exception>
#include <functional>
#include <stdexcept>
#include <string>
#include <utility>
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
};

namespace detail {

/// The result of one chain or trajectory. Empty if the work was stopped first.
using Record = std::vector<double>;

struct Share {
  Index first = 0;
  Index count = 0;
};

/// The contiguous part of `count` jobs that falls to one of `parts` workers.
inline Share share_of(Index count, Index part, Index parts) {
  const Index first = count * part / parts;
  return {first, count * (part + 1) / parts - first};
}

// Every message starts with one of these. A process that fails sends exactly one message more,
// which the others receive at their next exchange, so none is left waiting.
inline constexpr char message_ok = '+';
inline constexpr char message_failed = '!';

inline std::vector<std::string> exchange(const Cluster& cluster, const std::string& message) {
  std::vector<std::string> messages = cluster.all_gather(message);
  require_size("what cluster.all_gather returns", std::ssize(messages), cluster.size);
  for (std::size_t rank = 0; rank < messages.size(); ++rank) {
    require(!messages[rank].empty(), "cluster.all_gather returned nothing for rank ", rank);
    if (messages[rank].front() == message_failed) {
      throw RemoteError(text("rank ", rank, " failed: ", messages[rank].substr(1)));
    }
  }
  return messages;
}

/// The records of all processes, in order of rank.
inline std::vector<Record> gather(const Cluster& cluster, std::vector<Record> records) {
  if (cluster.size == 1) return records;
  std::string message(1, message_ok);
  for (const Record& record : records) {
    const std::size_t size = record.size();
    message.append(reinterpret_cast<const char*>(&size), sizeof size);
    if (size > 0)
      message.append(reinterpret_cast<const char*>(record.data()), size * sizeof(double));
  }
  records.clear();
  for (const std::string& received : detail::exchange(cluster, message)) {
    for (std::size_t at = 1, size = 0; at < received.size(); at += size * sizeof(double)) {
      std::memcpy(&size, &received[at], sizeof size);
      at += sizeof size;
      Record& record = records.emplace_back(size);
      if (size > 0) std::memcpy(record.data(), &received[at], size * sizeof(double));
    }
  }
  return records;
}

/// Runs a whole sampler so that either every process returns or every process throws.
template <std::invocable Work>
auto together(const Cluster& cluster, const Work& work) {
  require(cluster.rank >= 0 && cluster.rank < cluster.size, "cluster.rank is ", cluster.rank,
          "; it must be at least 0 and below cluster.size, ", cluster.size);
  require(cluster.size == 1 || cluster.all_gather != nullptr, "cluster.all_gather is empty");
  try {
    auto result = work();
    gather(cluster, {});
    return result;
  } catch (const RemoteError&) {
    throw;
  } catch (const std::exception& error) {
    if (cluster.size > 1) cluster.all_gather(text(message_failed, error.what()));
    throw;
  } catch (...) {
    if (cluster.size > 1) cluster.all_gather(text(message_failed, "unknown exception"));
    throw;
  }
}

}  // namespace detail
}  // namespace emubayes

#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <stdexcept>
#include <string>
#include <vector>

#include <mpi.h>

#include "emubayes/core/cluster.hpp"
#include "emubayes/detail/require.hpp"
#include "emubayes/detail/text.hpp"

namespace emubayes {
namespace detail {

inline void check_mpi(int status) {
  if (status != MPI_SUCCESS)
    throw std::runtime_error(text("an MPI call failed with error ", status));
}

inline void require_mpi_thread(int level) {
  int is_main = 0;
  check_mpi(MPI_Is_thread_main(&is_main));
  require(is_main != 0 || level >= MPI_THREAD_SERIALIZED,
          "MPI's thread level lets only the main thread use the cluster; sample from that thread, "
          "or ask MPI_Init_thread for MPI_THREAD_SERIALIZED");
}

/// One broadcast per rank, in pieces whose sizes fit MPI's int.
inline std::vector<std::string> mpi_all_gather(MPI_Comm communicator, int rank, int size,
                                               const std::string& own) {
  const std::uint64_t length = own.size();
  std::vector<std::uint64_t> lengths(static_cast<std::size_t>(size));
  check_mpi(MPI_Allgather(&length, 1, MPI_UINT64_T, lengths.data(), 1, MPI_UINT64_T, communicator));
  std::vector<std::string> messages;
  for (int sender = 0; sender < size; ++sender) {
    std::string& message =
        messages.emplace_back(sender == rank ? own : std::string(lengths[messages.size()], '\0'));
    constexpr std::size_t piece = std::size_t{1} << 30U;
    for (std::size_t at = 0; at < message.size(); at += piece) {
      const auto count = static_cast<int>(std::min(piece, message.size() - at));
      check_mpi(MPI_Bcast(&message[at], count, MPI_BYTE, sender, communicator));
    }
  }
  return messages;
}

}  // namespace detail

/// For the `cluster` option of any sampler. Every rank must then make the same call, and every rank
/// gets the whole result. The caller owns the communicator, which must outlive the cluster. MPI is
/// called only from the thread that calls the sampler, so MPI_THREAD_FUNNELED is enough if that is
/// the main thread. Below that level, as plain MPI_Init may give, each rank samples on one thread.
inline Cluster mpi_cluster(MPI_Comm communicator) {
  int started = 0;
  int finished = 0;
  MPI_Initialized(&started);
  MPI_Finalized(&finished);
  detail::require(started != 0 && finished == 0,
                  "mpi_cluster must be called between MPI_Init and MPI_Finalize");
  detail::require(communicator != MPI_COMM_NULL, "the communicator is MPI_COMM_NULL");
  int level = 0;
  detail::check_mpi(MPI_Query_thread(&level));
  detail::require_mpi_thread(level);
  int rank = 0;
  int size = 0;
  detail::check_mpi(MPI_Comm_rank(communicator, &rank));
  detail::check_mpi(MPI_Comm_size(communicator, &size));
  const auto all_gather = [=](const std::string& own) {
    detail::require_mpi_thread(level);
    return detail::mpi_all_gather(communicator, rank, size, own);
  };
  return {rank, size, all_gather, level >= MPI_THREAD_FUNNELED};
}

}  // namespace emubayes

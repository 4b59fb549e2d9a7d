// Spreads the trajectories of an EP over MPI ranks: mpirun -n 4 build/bin/emubayes-mpi
#include <emubayes/emubayes.hpp>
#include <emubayes/mpi.hpp>
#include <exception>
#include <iostream>

namespace eb = emubayes;

int calibrate(const eb::Cluster& cluster) {
  try {
    // Every rank builds the same problem, and gets all the draws.
    const eb::UniformPrior prior{eb::Vector::Zero(2), eb::Vector::Ones(2)};
    const eb::Matrix inputs = eb::latin_hypercube(prior, 12, {.seed = 1});
    const auto emulator = eb::fit_gp(inputs, inputs.array().exp().matrix(), {.threads = 1});
    const eb::Problem problem{prior, emulator,
                              eb::GaussianLikelihood::with_sd(eb::Vector{{1.5, 2}}, 0.05)};
    const auto ep =
        eb::sample_ep(problem, {.trajectories = 400, .seed = 1, .threads = 1, .cluster = cluster});
    if (cluster.rank == 0) std::cout << ep.summary << *ep.gap;
    return 0;
  } catch (const std::exception& error) {
    std::cerr << "rank " << cluster.rank << ": " << error.what() << '\n';
    return 1;
  }
}

int main(int argc, char** argv) {
  int provided = 0;
  MPI_Init_thread(&argc, &argv, MPI_THREAD_FUNNELED, &provided);
  const int status = calibrate(eb::mpi_cluster(MPI_COMM_WORLD));
  MPI_Finalize();
  return status;
}

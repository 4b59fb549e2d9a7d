#!/bin/bash
# UNTRIED: a starting point, which has not been run on a cluster.
#SBATCH --job-name=emubayes
#SBATCH --ntasks=64
#SBATCH --cpus-per-task=1
#SBATCH --time=00:10:00

# Load the MPI that the program was built with. Build it for the compute nodes' processors.
srun build/bin/emubayes-mpi

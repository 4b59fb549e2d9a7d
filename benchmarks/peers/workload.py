"""The synthetic problem of ../workload.hpp, and what the comparisons share.

Import this first: it holds the process, its libraries and its children to one core.
"""

import json
import os
import pathlib
import statistics
import subprocess

os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
    os.environ[name] = "1"
# A forced kernel would slow the peers' BLAS.
for name in ("OPENBLAS_CORETYPE", "OPENBLAS_L2_SIZE"):
    os.environ.pop(name, None)

import numpy as np

BIN = pathlib.Path(os.environ.get("EMUBAYES_BIN", pathlib.Path(__file__).parents[2] / "build/bin"))
SIZES = [(16, 2, 1), (30, 6, 4), (200, 10, 4), (1000, 11, 4)]
NOISE_SD, STEP_SD, RHO, NUGGET = 0.05, 0.02, 0.99, 1e-6


def design(runs, inputs):
    primes = np.array([2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37, 41, 43, 47, 53])
    return np.outer(np.arange(1, runs + 1), np.sqrt(primes[:inputs])) % 1


def simulate(u, outputs):
    k = np.arange(u.shape[1])
    waves = [(np.sin(3 * u + k + 2 * j) / (1 + (k + j) % len(k))).sum(1) for j in range(outputs)]
    return np.stack(waves, 1) + (u[:, 0] * u[:, -1])[:, None]


def length_scale(inputs):
    return 0.3 * np.sqrt(inputs)


def items_per_second(pattern, repetitions=3, program=BIN / "emubayes-bench-step"):
    """The median rate of each of our benchmarks that match, run in random order."""
    flags = [f"filter={pattern}", f"repetitions={repetitions}", "min_time=0.1", "format=json",
             "enable_random_interleaving=true"]
    out = subprocess.run([program, *(f"--benchmark_{flag}" for flag in flags)],
                         check=True, capture_output=True).stdout
    rates = {}
    for row in json.loads(out)["benchmarks"]:
        if row["run_type"] == "iteration":
            rates.setdefault(row["name"], []).append(row["items_per_second"])
    return {name: statistics.median(values) for name, values in rates.items()}


def benchmark_name(kind, size, matern=0):
    return "{}/runs:{}/inputs:{}/outputs:{}/matern:{}".format(kind, *size, matern)

"""Runs PyVBMC and eb::calibrate on the same problems, and scores both against the exact posterior.

    python benchmarks/peers/against_pyvbmc.py PROGRAM SEEDS SIMULATOR...

PROGRAM is emubayes-bench-accuracy, which also serves the simulators. PyVBMC sees only the
log-likelihood, and runs until it says that it has converged. emubayes runs twice: on the outputs
with ten runs per input, and on the log-likelihood alone with as many runs as PyVBMC took.
"""

import os

os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"

import subprocess
import sys
import time

import numpy as np
from pyvbmc import VBMC


def pyvbmc_row(program, name, seed):
    with subprocess.Popen([program, "serve", str(seed), name], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as server:
        def read():
            return np.array(server.stdout.readline().split(), float)

        def log_likelihood(u):
            print(*np.ravel(u).tolist(), file=server.stdin, flush=True)
            return read()[0]

        deciles = [read() for _ in range(int(read()[0]))]
        ones = np.ones((1, len(deciles)))
        np.random.seed(seed)
        start = time.process_time()
        posterior, results = VBMC(log_likelihood, 0.5 * ones, 0 * ones, ones, 0.1 * ones, 0.9 * ones,
                                  options={"display": "off"}).optimize()
        seconds = time.process_time() - start
    draws = posterior.sample(16000)[0]
    shares = [np.bincount(np.searchsorted(edges, draws[:, k]), minlength=10) / len(draws) for k, edges in enumerate(deciles)]
    return len(deciles), results["func_count"], np.mean([0.5 * abs(share - 0.1).sum() for share in shares]), seconds


def our_cells(program, form, name, seed, runs_per_input):
    table = subprocess.run([program, form, str(seed), "1", str(runs_per_input), name], capture_output=True, text=True, check=True)
    _, _, runs, distance, _, seconds, _ = table.stdout.splitlines()[1].split(",")
    return f"{runs}, {distance}, {seconds}"


def main(program, seeds, *names):
    print("Each cell has the runs, the distance and the processor's seconds.")
    print("| simulator | seed | PyVBMC | emubayes | emubayes on the log-likelihood |\n|---|---|---|---|---|")
    for name in names:
        for seed in range(1, 1 + int(seeds)):
            inputs, runs, distance, seconds = pyvbmc_row(program, name, seed)
            print(f"| {name} | {seed} | {runs}, {distance:.3f}, {seconds:.1f} | {our_cells(program, 'waves', name, seed, 10)} "
                  f"| {our_cells(program, 'log-likelihood', name, seed, runs // inputs)} |", flush=True)


main(*sys.argv[1:])

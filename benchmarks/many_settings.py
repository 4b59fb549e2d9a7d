"""Times `emubayes calibrate` on 500 observations at 100 settings, with 500 scattered runs.

usage: many_settings.py PROGRAM OUTPUTS [FLAG...]

With 1 output each setting has five repeats, and with 5 outputs it has none. There are three inputs
and two controls. The noise and the size of the discrepancy are unknown.
"""
import csv
import math
import os
import random
import resource
import subprocess
import sys
import tempfile
import time

INPUTS = ["a", "b", "c"]
CONTROLS = ["x1", "x2"]
TRUTH = [0.6, 0.35, 0.5]


def simulate(u, x, j):
    return u[0] * math.exp(-(1 + 0.3 * j) * u[1] * x[0]) + math.sin(2 * x[1] + u[2] + 0.5 * j)


def tables(outputs):
    rng = random.Random(1)
    names = [f"y{j + 1}" for j in range(outputs)]
    runs = [INPUTS + CONTROLS + names]
    for _ in range(500):
        point = [rng.random() for _ in range(5)]
        runs.append(point + [simulate(point[:3], point[3:], j) for j in range(outputs)])
    observations = [["name", "value", "sd", "discrepancy"] + CONTROLS]
    for _ in range(100):
        x = [0.02 + 0.96 * rng.random() for _ in CONTROLS]
        for row in range(5):
            j = row % outputs
            value = simulate(TRUTH, x, j) + 0.05 * math.cos(4 * x[0] + j) + rng.gauss(0, 0.05)
            observations.append([names[j], value, "sigma", "delta"] + x)
    priors = [["name", "distribution", "a", "b"], ["sigma", "loguniform", 0.005, 0.5],
              ["delta", "halfnormal", 0.1, ""]]
    priors += [[name, "uniform", 0, 1] for name in INPUTS]
    priors += [[name, "control", 0, 1] for name in CONTROLS]
    return {"runs": runs, "observations": observations, "priors": priors}


def main():
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.argv[1], "calibrate", "--out", os.path.join(folder, "out")] + sys.argv[3:]
        for name, rows in tables(int(sys.argv[2])).items():
            path = os.path.join(folder, name + ".csv")
            with open(path, "w", newline="") as file:
                csv.writer(file).writerows(rows)
            command += ["--" + name, path]
        start = time.monotonic()
        subprocess.run(command, check=True)
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        print(f"{time.monotonic() - start:.0f} s, {usage.ru_utime:.0f} s of processor time, "
              f"{usage.ru_maxrss / 1024:.0f} MB")


if __name__ == "__main__":
    main()

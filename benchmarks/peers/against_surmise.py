"""The whole job, fit included, beside surmise: effective draws of the EUP per second.

usage: against_surmise.py FOLDER, which holds runs.csv, observations.csv and uniform priors.csv.
Each package uses its own principal-component emulator. One function here measures both ESSs.
"""

import csv
import pathlib
import subprocess
import sys
import tempfile
import time
import warnings

import workload as w

import numpy as np
import surmise
from surmise.calibration import calibrator
from surmise.emulation import emulator

warnings.simplefilter("ignore")
folder = pathlib.Path(sys.argv[1])


def read(path, names, kind=float):
    with open(path, newline="") as file:
        return np.array([[kind(row[name]) for name in names] for row in csv.DictReader(file)])


def least_ess(chains):
    """Over the inputs of chains by draws by inputs, by Geyer's initial positive sequence."""
    count, length, _ = chains.shape
    spectrum = np.fft.rfft(chains - chains.mean((0, 1)), 2 * length, axis=1)
    covariances = np.fft.irfft(abs(spectrum) ** 2, axis=1)[:, :length - length % 2].mean(0)
    pairs = (covariances[0::2] + covariances[1::2]) / covariances[0]
    return count * length / (2 * (pairs * np.cumprod(pairs > 0, 0)).sum(0) - 1).max()


inputs = read(folder / "priors.csv", ["name"], str)[:, 0]
outputs = read(folder / "observations.csv", ["name"], str)[:, 0]
lower, upper = read(folder / "priors.csv", ["a", "b"]).T
observed, sd = read(folder / "observations.csv", ["value", "sd"]).T
rng = np.random.default_rng(1)
surmise.set_RNG(rng)


class Prior:
    @staticmethod
    def lpdf(theta):
        return np.where(((theta >= lower) & (theta <= upper)).all(1), 0.0, -np.inf)[:, None]

    @staticmethod
    def rnd(count):
        return rng.uniform(lower, upper, (count, len(lower)))


def theirs():
    """Its Metropolis sampler does not adapt, so a short run, not timed, sets the start and step."""
    start = time.perf_counter()
    x = np.arange(len(outputs))[:, None]
    fitted = emulator(x=x, theta=read(folder / "runs.csv", inputs), f=read(folder / "runs.csv", outputs).T, method="PCGP")
    fit_seconds = time.perf_counter() - start

    def sample(draws, first, step):
        settings = {"sampler": "metropolis_hastings", "nSamples": draws, "nBurnSamples": 1000, "theta0": first,
                    "stepType": "normal", "stepParam": step, "verbose": False}
        return calibrator(emu=fitted, y=observed, x=x, thetaprior=Prior, yvar=sd**2, method="directbayes",
                          args=settings).info["thetarnd"]

    pilot = sample(3000, None, 0.03 * (upper - lower))
    start = time.perf_counter()
    draws = sample(15000, pilot[-1:], 0.5 * pilot.std(0))
    return fit_seconds + time.perf_counter() - start, draws[None]


def ours(seed):
    with tempfile.TemporaryDirectory() as out:
        files = [f"--{name}={folder / name}.csv" for name in ("runs", "observations", "priors")]
        start = time.perf_counter()
        subprocess.run([w.BIN / "emubayes", "calibrate", *files, "--method=eup", "--threads=1",
                        f"--seed={seed}", "--out", out], check=True, capture_output=True)
        seconds = time.perf_counter() - start
        table = read(f"{out}/draws.csv", [".chain", *inputs])
    return seconds, table[:, 1:].reshape(int(table[-1, 0]), -1, len(inputs))


def ours_median():
    """The least ESS varies widely with the seed, and ours is cheap enough to repeat."""
    return sorted(map(ours, range(5)), key=lambda run: least_ess(run[1]) / run[0])[2]


print("| package | seconds | least ESS | per second |")
for name, job in (("emubayes", ours_median), (f"surmise {surmise.__version__}", theirs)):
    seconds, chains = job()
    print(f"| {name} | {seconds:.1f} | {least_ess(chains):.0f} | {least_ess(chains) / seconds:.3g} |", flush=True)

"""Fitting one output, beside scikit-learn and libKriging.

All three fit a squared exponential with one length scale per input and a nugget, from one start.
One function here then scores each package's hyperparameters, with the best constant mean.
"""

import subprocess
import time
import warnings

import workload as w

import numpy as np
import pylibkriging
from scipy.linalg import cho_factor, cho_solve
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import RBF, ConstantKernel, WhiteKernel

warnings.simplefilter("ignore")


def log_likelihood(x, y, variance, nugget, lengths):
    squares = (((x[:, None] - x[None]) / lengths) ** 2).sum(2)
    factor = cho_factor(variance * np.exp(-0.5 * squares) + nugget * np.eye(len(y)))
    ones = cho_solve(factor, np.ones(len(y)))
    residual = y - ones @ y / ones.sum()
    return (-0.5 * residual @ cho_solve(factor, residual) - np.log(np.diag(factor[0])).sum()
            - 0.5 * len(y) * np.log(2 * np.pi))


def best_time(fit):
    times = []
    while sum(times) < 1:
        start = time.perf_counter()
        result = fit()
        times.append(time.perf_counter() - start)
    return min(times), result


def ours(x, y, starts=1):
    table = " ".join(map(repr, np.column_stack([x, y]).ravel().tolist()))
    command = [w.BIN / "emubayes-bench-job", "peer-fit", *map(str, [*x.shape, starts])]
    out = subprocess.run(command, input=table, text=True, check=True, capture_output=True).stdout
    seconds, variance, nugget, *lengths = map(float, out.split())
    return seconds, variance, nugget, np.array(lengths)


def scikit_learn(x, y):
    kernel = (ConstantKernel(1, (1e-4, 1e4)) * RBF(np.full(x.shape[1], 0.4 * np.sqrt(x.shape[1])), (1e-2, 1e2))
              + WhiteKernel(1e-3, (1e-10, 2)))
    seconds, gp = best_time(lambda: GaussianProcessRegressor(kernel, normalize_y=True).fit(x, y))
    signal, noise = gp.kernel_.k1, gp.kernel_.k2
    return seconds, signal.k1.constant_value * y.var(), noise.noise_level * y.var(), signal.k2.length_scale


def libkriging(x, y):
    seconds, gp = best_time(lambda: pylibkriging.Kriging(y, x, "gauss", noise="nugget"))
    return seconds, gp.sigma2(), gp.nugget(), gp.theta().ravel()


print("| runs, inputs | package | seconds | against ours | log-likelihood |")
for runs, inputs in [(30, 6), (200, 10), (1000, 11)]:
    x = w.design(runs, inputs)
    y = w.simulate(x, 1)[:, 0] + 0.02 * np.random.default_rng(1).normal(size=runs)
    fits = {"emubayes": ours(x, y), "emubayes, 5 starts": ours(x, y, 5),
            "scikit-learn": scikit_learn(x, y), "libKriging": libkriging(x, y)}
    for name, (seconds, *fitted) in fits.items():
        print(f"| {runs}, {inputs} | {name} | {seconds:.3g} | {seconds / fits['emubayes'][0]:.1f}× "
              f"| {log_likelihood(x, y, *fitted):.2f} |", flush=True)

"""The RKpCN step and a trajectory's evaluation in JAX, beside ours.

The JAX step has our algebra: a cached inverse factor, v(u) carried along, and one new kernel row.
Its random numbers are drawn in bulk before the scan. Compile time is left out.
"""

import statistics
import time

import workload as w

import jax
import jax.numpy as jnp
import numpy as np

jax.config.update("jax_enable_x64", True)
CHAINS, FEATURES, POINTS = 8, 256, 256


def timer(function, argument, items):
    """A function that gives the items per second of one more tenth of a second."""
    jax.block_until_ready(function(argument))

    def rate():
        start, calls = time.perf_counter(), 0
        while (spent := time.perf_counter() - start) < 0.1:
            jax.block_until_ready(function(argument))
            calls += 1
        return items * calls / spent

    return rate


class Emulator:
    """Independent GPs. As in the library, each output has its own length scales and factor."""

    def __init__(self, runs, inputs, outputs):
        x = w.design(runs, inputs)
        self.lengths = np.full((outputs, inputs), w.length_scale(inputs))
        self.scaled = x.T[None] / self.lengths[:, :, None]
        squares = ((self.scaled[:, :, :, None] - self.scaled[:, :, None, :]) ** 2).sum(1)
        k = np.exp(-0.5 * squares) + w.NUGGET * np.eye(runs)
        self.inverse = np.linalg.inv(np.linalg.cholesky(k))
        self.weights = np.linalg.solve(k, w.simulate(x, outputs).T[:, :, None])[:, :, 0]

    def rows(self, u):
        squares = sum((self.scaled[:, k] - (u[k] / self.lengths[:, k])[:, None]) ** 2
                      for k in range(len(u)))
        return jnp.exp(-0.5 * squares)

    def site(self, u):
        k = self.rows(u)
        v = jnp.einsum("oij,oj->oi", self.inverse, k)
        return u, (k * self.weights).sum(1), jnp.sqrt(jnp.maximum(1 - (v * v).sum(1), 1e-300)), v


def step_timer(gp, runs, inputs, outputs):
    centre = np.full(inputs, 0.5)
    observed = w.simulate(centre[None], outputs)[0]

    def step(state, normals, exponential):
        (u, mean, sd, v), z = state
        z = w.RHO * z + np.sqrt(1 - w.RHO**2) * normals[:outputs]
        site = new_u, new_mean, new_sd, new_v = gp.site(u + w.STEP_SD * normals[2 * outputs:])
        prior = jnp.exp(-0.5 * (((new_u - u) / gp.lengths) ** 2).sum(1))
        c = jnp.clip((prior - (v * new_v).sum(1)) / (sd * new_sd), -1, 1)
        new_z = c * z + jnp.sqrt(1 - c * c) * normals[outputs:2 * outputs]
        ratio = ((mean + sd * z - observed) ** 2 - (new_mean + new_sd * new_z - observed) ** 2).sum()
        accept = (ratio / (2 * w.NOISE_SD**2) > -exponential) & ((new_u >= 0) & (new_u <= 1)).all()
        return jax.tree.map(lambda a, b: jnp.where(accept, a, b), (site, new_z), (state[0], z))

    steps = max(30, int(2e6 / (runs**1.6 * outputs)))

    @jax.jit
    def run(key):
        first, second = jax.random.split(key)
        noise = (jax.random.normal(first, (steps, CHAINS, 2 * outputs + inputs)),
                 jax.random.exponential(second, (steps, CHAINS)))
        start = jax.vmap(gp.site)(jnp.tile(centre, (CHAINS, 1))), jnp.zeros((CHAINS, outputs))
        return jax.lax.scan(lambda s, n: (jax.vmap(step)(s, *n), None), start, noise)[0][0][0]

    assert np.isfinite(moved := run(jax.random.key(0))).all() and (moved != 0.5).any()
    return timer(run, jax.random.key(1), steps * CHAINS)


def trajectory_timer(gp, inputs, outputs):
    rng = np.random.default_rng(1)
    frequencies = rng.normal(size=(outputs, FEATURES, inputs)) / w.length_scale(inputs)
    phases = rng.uniform(0, 2 * np.pi, (outputs, FEATURES))
    amplitudes = rng.normal(size=(outputs, FEATURES))

    def value(u):
        return (amplitudes * jnp.cos(frequencies @ u + phases)).sum(1) + (gp.rows(u) * gp.weights).sum(1)

    return timer(jax.jit(jax.vmap(value)), jnp.array(w.design(POINTS, inputs)), POINTS)


print(f"JAX {jax.__version__}")
print("| runs, inputs, outputs | JAX, ns per step | ours is | JAX, ns per point | ours is |")
for size in w.SIZES:
    gp = Emulator(*size)
    cells = []
    for kind, theirs in (("library_step", step_timer(gp, *size)), ("trajectory", trajectory_timer(gp, *size[1:]))):
        name = w.benchmark_name(kind, size)
        # The two sides take turns, so that each pair sees the machine in one state.
        pairs = [(theirs(), w.items_per_second(name, 1)[name]) for _ in range(11)]
        cells.append(f"{1e9 / statistics.median(a for a, _ in pairs):,.0f} "
                     f"| {statistics.median(b / a for a, b in pairs):.1f}×")
    print("| {}, {}, {} | {} | {} |".format(*size, *cells), flush=True)

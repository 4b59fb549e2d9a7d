"""How time and memory grow with threads, draws, trajectories, runs, inputs and outputs."""

import os
import pathlib
import subprocess

BIN = pathlib.Path(os.environ.get("EMUBAYES_BIN", pathlib.Path(__file__).parents[1] / "build/bin"))


def job(*words):
    """Seconds and peak megabytes."""
    out = subprocess.run([BIN / "emubayes-bench-job", *map(str, words)], check=True, capture_output=True)
    return tuple(map(float, out.stdout.split()))


print("| job | 1 thread, s | 2 threads, s | speed-up |")
for name, size, amount in [("rkpcn", (200, 10, 4), 400), ("ep", (30, 6, 4), 600), ("fit", (200, 10, 16), 5)]:
    pairs = [[job(name, *size, threads, amount)[0] for threads in (1, 2)] for _ in range(3)]
    one, two = map(min, zip(*pairs))
    print(f"| {name} | {one:.2f} | {two:.2f} | {one / two:.2f}× |", flush=True)

print("\n| job | amount | seconds | MB |")
for name, amount in [("rkpcn", 2000), ("ep", 1000)]:
    for factor in (1, 10):
        print("| {} | {} | {:.2f} | {:.0f} |".format(name, factor * amount, *job(name, 16, 2, 1, 1, factor * amount)))

print("\n| runs, inputs, outputs | fit, s | MB | 6,400 steps, s | 16 trajectories, s |")
for size in [(200, 4, 1), (200, 16, 1), (200, 4, 8), (1000, 4, 1), (5000, 4, 1)]:
    print("| {}, {}, {} | {:.3g} | {:.0f} | {:.3g} | {:.3g} |".format(
        *size, *job("fit", *size, 1, 5), job("rkpcn", *size, 1, 20)[0], job("ep", *size, 1, 16)[0]), flush=True)

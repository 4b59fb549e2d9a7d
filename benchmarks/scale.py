"""How time and memory grow with threads, draws, trajectories, runs, inputs and outputs."""

import concurrent.futures
import os
import pathlib
import subprocess

BIN = pathlib.Path(os.environ.get("EMUBAYES_BIN", pathlib.Path(__file__).parents[1] / "build/bin"))


def job(*words):
    """Seconds and peak megabytes."""
    out = subprocess.run([BIN / "emubayes-bench-job", *map(str, words)], check=True, capture_output=True)
    return tuple(map(float, out.stdout.split()))


def two_copies(*words):
    """The time per job when two processes run at once: what the machine allows two threads."""
    with concurrent.futures.ThreadPoolExecutor(2) as pool:
        return max(seconds for seconds, _ in pool.map(lambda _: job(*words), range(2))) / 2


print("| job | 1 thread, s | 2 threads | 2 processes |")
for name, size, amount in [("rkpcn", (200, 10, 4), 800), ("ep", (30, 6, 4), 400), ("fit", (200, 10, 8), 5)]:
    times = [(job(name, *size, 1, amount)[0], job(name, *size, 2, amount)[0], two_copies(name, *size, 1, amount))
             for _ in range(6)]
    one, two, copies = map(min, zip(*times))
    print(f"| {name} | {one:.2f} | {one / two:.2f}× | {one / copies:.2f}× |", flush=True)

print("\n| job | amount | seconds | MB |")
for name, amount in [("rkpcn", 2000), ("ep", 1000)]:
    for factor in (1, 10):
        print("| {} | {} | {:.2f} | {:.0f} |".format(name, factor * amount, *job(name, 16, 2, 1, 1, factor * amount)))

print("\n| runs, inputs, outputs | fit, s | MB | 6,400 steps, s | 16 trajectories, s |")
for size in [(200, 4, 1), (200, 16, 1), (200, 4, 8), (1000, 4, 1), (5000, 4, 1)]:
    print("| {}, {}, {} | {:.3g} | {:.0f} | {:.3g} | {:.3g} |".format(
        *size, *job("fit", *size, 1, 5), job("rkpcn", *size, 1, 20)[0], job("ep", *size, 1, 16)[0]), flush=True)

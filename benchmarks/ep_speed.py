"""Compares two builds of the program on the EP's least effective sample size per second.

    python3 benchmarks/ep_speed.py OLD NEW FOLDER...

Each folder has runs.csv, observations.csv and priors.csv; `emubayes-bench-accuracy write` makes
some. OLD fits the emulator, and both then calibrate from that file with one thread and default
flags. The time is the whole process's processor time, so it has every overhead in it.
"""

import csv
import os
import pathlib
import subprocess
import sys
import tempfile


def calibrate(program, folder, out, *flags):
    """Returns the processor's seconds, the peak megabytes and the summary's rows."""
    tables = ["--priors", folder / "priors.csv", "--observations", folder / "observations.csv"]
    child = subprocess.Popen([program, "calibrate", *tables, "--out", out, "--threads", "1", *flags],
                             stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(child.pid, 0)
    if status != 0:
        sys.exit(f"{program} failed on {folder}")
    with open(out / "summary.csv") as summary:
        return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024, list(csv.DictReader(summary))


def least_ess(rows):
    return min(float(row[column]) for row in rows for column in ("ess_bulk", "ess_tail"))


def main(old, new, *folders):
    print(f"{'problem':14}{'old s':>8}{'ESS':>7}{'new s':>8}{'ESS':>7}{'MB':>6}{'ratio':>7}{'shift':>7}{'sd':>12}")
    for folder in map(pathlib.Path, folders):
        with tempfile.TemporaryDirectory() as name:
            scratch = pathlib.Path(name)
            calibrate(old, folder, scratch / "fit", "--runs", folder / "runs.csv", "--method", "plug-in", "--draws", "20")
            saved = ["--emulator", scratch / "fit" / "emulator.txt"]
            old_time, _, before = calibrate(old, folder, scratch / "old", *saved)
            new_time, memory, after = calibrate(new, folder, scratch / "new", *saved)
        ratio = least_ess(after) / new_time / (least_ess(before) / old_time)
        # The largest change in a mean, in standard errors, and the range of the ratios of sds.
        shift = max(abs(float(a["mean"]) - float(b["mean"]))
                    / (float(a["mcse_mean"]) ** 2 + float(b["mcse_mean"]) ** 2) ** 0.5 for a, b in zip(after, before))
        widths = [float(a["sd"]) / float(b["sd"]) for a, b in zip(after, before)]
        print(f"{folder.name:14}{old_time:8.1f}{least_ess(before):7.0f}{new_time:8.1f}{least_ess(after):7.0f}"
              f"{memory:6.0f}{ratio:7.1f}{shift:7.1f}{min(widths):7.2f}-{max(widths):.2f}", flush=True)


main(*sys.argv[1:])

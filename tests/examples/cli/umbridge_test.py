"""Runs the program against the umbridge package's own server, on the loopback address."""

import csv
import functools
import math
import os
import pathlib
import socket
import subprocess
import sys
import tempfile
import time

try:
    import umbridge
    from aiohttp import web
except ImportError:
    print("Skipped: the Python package umbridge was not found")
    sys.exit(0)


class Model(umbridge.Model):
    """y1 = a + b and y2 = exp(a - b). Its name says how it misbehaves."""

    calls = 0

    def get_input_sizes(self, config):
        return [3] if self.name == "wide" else [1, 1]

    def get_output_sizes(self, config):
        return [2]

    def supports_evaluate(self):
        return True

    def __call__(self, parameters, config):
        (a,), (b,) = parameters
        self.calls += 1
        if self.name == "mortal" and self.calls == 9:
            os._exit(1)
        if self.name == "slow":
            time.sleep(2)
        if self.name == "faulty" and a > 0.9:
            raise ValueError("diverged")
        if self.name == "faulty" and a > 0.8:
            return [[1.0]]
        if self.name == "faulty" and a < 0.1:
            return [[math.nan, 1.0]]
        return [[a + b, math.exp(a - b)]]


def start_server():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    server = subprocess.Popen([sys.executable, __file__, "serve", str(port)], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    for _ in range(600):
        with socket.socket() as probe:
            if probe.connect_ex(("127.0.0.1", port)) == 0:
                break
        time.sleep(0.1)
    return server, f"http://127.0.0.1:{port}"


def rows(path):
    with open(path) as table:
        return list(csv.DictReader(table))


def main(program):
    pathlib.Path("priors.csv").write_text("name,distribution,a,b\na,uniform,0,1\nb,uniform,0,1\n")
    pathlib.Path("observations.csv").write_text("name,value,sd\ny1,0.7,0.01\ny2,1.10517,0.011\n")
    server, url = start_server()

    def run(out, status, text, *flags):
        done = subprocess.run([program, "run", "--priors", "priors.csv", "--observations", "observations.csv", "--budget", "16",
                               "--whole-budget", "--trajectories", "100", "--out", out, "--umbridge", url, *flags],
                              capture_output=True, text=True)
        if "this build has no --umbridge" in done.stderr:
            print("Skipped: the program was built without its UM-Bridge client")
            sys.exit(0)
        assert done.returncode == status and text in done.stderr, (flags, done.returncode, done.stderr)

    def check_posterior(out):
        for row, truth in zip(rows(f"{out}/summary.csv"), (0.4, 0.3)):
            assert abs(float(row["median"]) - truth) < 0.002 and abs(float(row["sd"]) - 0.00707) < 0.001, row

    try:
        run("none", 2, "give --model one of its models")
        run("none", 2, 'its model has 3 inputs, and the tables have 2: "a"', "--model", "wide")
        run("faulty", 0, "Wrote", "--model", "faulty", "--jobs", "2")
        check_posterior("faulty")
        causes = " ".join(row["cause"] for row in rows("faulty/failures.csv"))
        assert all(part in causes for part in ("status 500", "InvalidOutput", "nan")), causes
        run("faulty", 2, "made with the UM-Bridge model 'faulty'", "--model", "mortal")
        run("slow", 1, "ran past the time-out", "--model", "slow", "--jobs", "6", "--timeout", "0.2")

        # A dead server says nothing about the inputs, and costs none of the budget.
        run("mortal", 1, "no longer answers; the 8 runs that ended", "--model", "mortal")
        run("mortal", 2, "it does not answer", "--model", "mortal")
        server, url = start_server()
        run("mortal", 0, "Going on from 8 runs", "--model", "mortal")
        assert len(rows("mortal/runs.csv")) == 16 and not rows("mortal/failures.csv")
        check_posterior("mortal")
    finally:
        server.kill()


if sys.argv[1] == "serve":
    # The package would listen on every address.
    web.run_app = functools.partial(web.run_app, host="127.0.0.1")
    umbridge.serve_models([Model(name) for name in ("faulty", "wide", "slow", "mortal")], int(sys.argv[2]), max_workers=8)
else:
    with tempfile.TemporaryDirectory() as folder:
        __file__, emubayes = os.path.abspath(__file__), os.path.abspath(sys.argv[1])
        os.chdir(folder)
        main(emubayes)

"""The rows of bench/run.py for the Python package: a call's whole time, against that of Fit in fw on the same data.

Run as a program, it makes one such call: binding.py lasso|ratings FILE.csv [RADIUS]
"""
import functools
import json
import statistics
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd

from harness import HERE, Bench, Result, duration, rounds, run_whole
from whole import environment, header, held_out, row

TARGET = 1.15


def one_call(kind: str, path: str, *radius: str) -> Result:
    import frankwolfe
    if kind == "lasso":
        data = np.loadtxt(path, delimiter=",", skiprows=1)
        model, args = frankwolfe.Regressor(radius=float(radius[0]) if radius else None), [data[:, :-1].copy(), data[:, -1].copy()]
    else:
        model, args = frankwolfe.Recommender(), [pd.read_csv(path, header=None)]
    frankwolfe.sets.Simplex(1)  # loads the library
    began = time.perf_counter()
    model.fit(*args)
    return {"call": time.perf_counter() - began, "objective": model.objective_}


@functools.cache
def _install(interpreter: Path) -> Path:
    subprocess.run([interpreter, "-m", "pip", "install", "--quiet", "--force-reinstall", "--no-deps", HERE.parent / "python"], check=True)
    return interpreter


def installed(b: Bench) -> Path:
    """Returns the peers' interpreter, with this checkout's package."""
    return _install(environment(b))


def python(b: Bench) -> None:
    interpreter = installed(b)
    wide, ratings = b.input("wide.csv", "table", 1000, 10000), held_out(b, "ratings", 70_000, 10_000, 10_000_000)[0]
    header("job", "Python's call", "Go's `Fit`", "ratio", "Go's solve alone", "ratio to that")
    jobs = [("1000 × 10000, cross-validated", wide, []), *((f"the same at radius {r}", wide, [r]) for r in (4.4457, 9.2037)),
            ("`ratings`, from a frame", ratings, [])]
    for name, path, radius in jobs:
        kind, command = ("lasso", "fit") if path == wide else ("ratings", "complete")
        runs = [(b.fw(command, path, *(f"--radius={r}" for r in radius)), run_whole([interpreter, __file__, kind, path, *radius]))
                for _ in rounds(b.repeats)]
        if runs[0][0]["objective"] != runs[0][1]["objective"]:
            sys.exit(f"{name}: the results differ")
        call, solve = statistics.median(own["call"] for _, own in runs), statistics.median(go["seconds"] for go, _ in runs)
        fit = statistics.median(go["seconds"] + go["prepare_seconds"] for go, _ in runs)
        ratio = f"{call / fit:.2f}" + ", missed" * (call > TARGET * fit)
        row(name, duration(call), duration(fit), ratio, duration(solve), f"{call / solve:.2f}")


if __name__ == "__main__":
    print(json.dumps(one_call(*sys.argv[1:])))

"""The rows of bench/run.py for Maros and Mészáros's quadratic programs."""
import math
import subprocess
from pathlib import Path

import numpy as np

from harness import HERE, Bench, Runner, duration, run_whole
from quadratic_peers import LIMIT, Program
from whole import environment, header, medians, row

ACCURACY = 1e-6
PEERS = ("osqp", "clarabel")


def tuned(b: Bench, kind: str, path: Path, program: Program) -> Runner | None:
    """The peer at the loosest tolerance that gives ACCURACY within the time limit, if any does."""
    python = environment(b)
    for digits in (3, 5, 6, 7, 8, 10):
        def run() -> dict[str, float]:
            return run_whole([python, HERE / "quadratic_peers.py", kind, path, 10.0 ** -digits])
        result = run()
        if program.error(np.array(result["x"])) <= ACCURACY:
            return run
        if result["seconds"] >= LIMIT:
            break
    return None


def quadratic(b: Bench) -> None:
    header("program", "variables × rows", "fw", "OSQP", "Clarabel")
    subprocess.run(["go", "build", "-o", str(b.work / "quadratic"), "./bench/quadratic"], cwd=HERE.parent, check=True)
    ratios: dict[str, list[float]] = {kind: [] for kind in PEERS}
    for path in sorted((b.data / "maros-meszaros").glob("*.json")):
        program = Program(str(path))
        runners: dict[str, Runner] = {"fw": lambda: run_whole([b.work / "quadratic", path])}
        ours = runners["fw"]()
        if ours["status"] != "converged" or program.error(np.array(ours["x"])) > ACCURACY:
            del runners["fw"]
        runners |= {kind: runner for kind in PEERS if (runner := tuned(b, kind, path, program))}
        seconds = {name: r["seconds"] for name, r in medians(b, runners).items()}
        for kind in PEERS:
            if kind in seconds and "fw" in seconds:
                ratios[kind].append(seconds["fw"] / seconds[kind])
        rows, n = program.rows.shape
        row(path.stem, f"{n} × {rows - n}", *(duration(seconds[name]) if name in seconds else "not solved" for name in ("fw", *PEERS)))
    row("fw's time over theirs, geometric mean", "", "", *(f"{math.exp(np.log(ratios[kind]).mean()):.2g}×" for kind in PEERS))

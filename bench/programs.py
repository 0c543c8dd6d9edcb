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


def build(b: Bench) -> list[Path]:
    """Builds our program, and returns the files to run it on."""
    subprocess.run(["go", "build", "-o", str(b.work / "quadratic"), "./bench/quadratic"], cwd=HERE.parent, check=True)
    return [path for folder in ("maros-meszaros", "slow") for path in sorted((b.data / folder).glob("*.json"))]


def limits(b: Bench) -> None:
    """How late a run with a time limit returns. The time includes building the objective and the set."""
    header("time limit", "programs", "that it ends", "the latest return", "on", "target")
    paths = build(b)
    for limit in (0.1, 1):
        results = {path.stem: run_whole([b.work / "quadratic", "-limit", f"{limit}s", path]) for path in paths}
        latest = max(results, key=lambda name: results[name]["seconds"])
        ended = sum(result["status"] in ("time_limit", "no point") for result in results.values())
        row(duration(limit), str(len(paths)), str(ended), duration(results[latest]["seconds"]), latest, "1.5 s" if limit == 1 else "")


def quadratic(b: Bench) -> None:
    header("program", "variables × rows", "fw", "OSQP", "Clarabel")
    ratios: dict[str, list[float]] = {kind: [] for kind in PEERS}
    for path in build(b):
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

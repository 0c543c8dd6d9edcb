"""Races fw against solvers from pip on one program, and prints as JSON the median seconds of each that solves it.

  quadratic_peers.py PROGRAM OPTIMUM OUR_BINARY THREADS REPEATS [PEER...]

PROGRAM is in MPS or QPS, and HiGHS reads it. The times count set-up and solve, and not reading.
"""
import gzip
import json
import multiprocessing
import os
import re
import signal
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures.process import BrokenProcessPool, ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

LIMIT, ACCURACY, NO_BOUND = 10, 1e-6, 1e20
Array = np.ndarray


def read(path: str) -> Any:
    """Returns HiGHS with the program in it."""
    import highspy
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    text = Path(path).read_bytes()
    with tempfile.TemporaryDirectory() as folder:
        plain = Path(folder) / "program.mps"
        head, heading, rest = (gzip.decompress(text) if path.endswith(".gz") else text).partition(b"\nRHS\n")
        # HiGHS takes a right-hand side whose name is a number for the row of that name.
        sides = re.match(rb"( .*\n)*", rest)
        assert sides
        named = re.sub(rb"(?m)^ +\d+((?: +\S+ +\S+){1,2}) *$", rb" RHS\1", sides[0])
        plain.write_bytes(head + heading + named + rest[sides.end():])
        highs.readModel(str(plain))
    return highs


class Program:
    """½xᵀPx + qᵀx + r over lower ≤ rows·x ≤ upper, where the rows end with the identity."""

    def __init__(self, path: str) -> None:
        self.highs = read(path)
        model = self.highs.getModel()
        lp, h, n = model.lp_, model.hessian_, model.lp_.num_col_
        self.m, self.q, self.r = lp.num_row_, np.array(lp.col_cost_), lp.offset_
        below = sparse.csc_matrix((h.value_, h.index_, h.start_), (n, n)) if h.dim_ else sparse.csc_matrix((n, n))
        self.p = (below + sparse.tril(below, -1).T).tocsc()
        a = sparse.csc_matrix((lp.a_matrix_.value_, lp.a_matrix_.index_, lp.a_matrix_.start_), (self.m, n))
        self.rows = sparse.vstack([a, sparse.identity(n)], "csr")
        ends = np.r_[lp.row_lower_, lp.col_lower_], np.r_[lp.row_upper_, lp.col_upper_]
        self.lower, self.upper = (np.where(np.abs(b) < NO_BOUND, b, np.copysign(np.inf, b)) for b in ends)

    def objective(self, x: Array) -> float:
        return float(x @ (self.p @ x) / 2 + self.q @ x + self.r)

    def error(self, x: Array, optimum: float) -> float:
        """The larger of the objective's error and the worst constraint's, each relative to its size, or to 1 if that is less."""
        values, terms = self.rows @ x, abs(self.rows) @ np.abs(x)
        miss = np.maximum(self.lower - values, values - self.upper) / np.maximum(terms, 1)
        worst = np.max([miss.max(), abs(self.objective(x) - optimum) / max(abs(optimum), 1)])
        return float(worst) if np.isfinite(worst) else np.inf


def with_piqp(program: Program, tolerance: float, threads: int) -> tuple[Any, float]:
    import piqp
    m, lower, upper = program.m, program.lower, program.upper
    a, equal = program.rows[:m], lower[:m] == upper[:m]
    problem = (program.p, program.q, a[equal].tocsc(), upper[:m][equal], a[~equal].tocsc(), lower[:m][~equal], upper[:m][~equal],
               lower[m:], upper[m:])
    solver = piqp.SparseSolver()
    settings = solver.settings
    settings.eps_abs = settings.eps_rel = settings.eps_duality_gap_abs = settings.eps_duality_gap_rel = tolerance
    began = time.perf_counter()
    solver.setup(*problem)
    solver.solve()
    return solver.result.x, time.perf_counter() - began


def with_clarabel(program: Program, tolerance: float, threads: int) -> tuple[Any, float]:
    import clarabel
    equal: Any = program.lower == program.upper
    below, above = np.isfinite(program.upper) & ~equal, np.isfinite(program.lower) & ~equal
    a = sparse.vstack([program.rows[equal], program.rows[below], -program.rows[above]], "csc")
    b = np.concatenate([program.upper[equal], program.upper[below], -program.lower[above]])
    cones = [clarabel.ZeroConeT(int(equal.sum())), clarabel.NonnegativeConeT(int(below.sum() + above.sum()))]
    settings, p = clarabel.DefaultSettings(), sparse.triu(program.p, format="csc")
    settings.verbose, settings.time_limit, settings.max_threads = False, LIMIT, threads
    settings.tol_feas = settings.tol_gap_abs = settings.tol_gap_rel = tolerance
    began = time.perf_counter()
    return clarabel.DefaultSolver(p, program.q, a, b, cones, settings).solve().x, time.perf_counter() - began


def with_highs(program: Program, tolerance: float, threads: int) -> tuple[Any, float]:
    highs = program.highs
    highs.clearSolver()
    for name, value in (("time_limit", highs.getRunTime() + LIMIT), ("threads", threads),
                        ("primal_feasibility_tolerance", tolerance), ("dual_feasibility_tolerance", tolerance)):
        highs.setOptionValue(name, value)
    began = time.perf_counter()
    highs.run()
    seconds, x = time.perf_counter() - began, highs.getSolution().col_value
    return x if len(x) else np.full(len(program.q), np.nan), seconds


PEERS = {"piqp": with_piqp, "clarabel": with_clarabel, "highs": with_highs}
Run = Callable[[], tuple[Any, float]]


def loosest(name: str, path: str, optimum: float, threads: int) -> float | None:
    """The tolerance at which a peer gives ACCURACY within the time limit, if any does."""
    program = Program(path)
    for digits in (3, 5, 6, 7, 8, 10):
        signal.alarm(LIMIT + 2)  # which ends this process, since PIQP has no time limit
        x, seconds = PEERS[name](program, 10.0 ** -digits, threads)
        signal.alarm(0)
        if seconds >= LIMIT:
            break
        if program.error(np.array(x, dtype=float), optimum) <= ACCURACY:
            return 10.0 ** -digits
    return None


def tuned(name: str, path: str, optimum: float, threads: int) -> float | None:
    """Finds that in a process of its own, since a peer may crash."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as apart:
        try:
            return apart.submit(loosest, name, path, optimum, threads).result()
        except BrokenProcessPool:
            return None


def race(path: str, optimum: float, binary: str, threads: int, repeats: int, peers: list[str]) -> dict[str, Any]:
    def ours() -> tuple[Any, float]:
        result = json.loads(subprocess.run([binary, "-warm", f"-threads={threads}", path], capture_output=True, check=True).stdout)
        return result["x"] if result["status"] == "converged" else None, result["seconds"]
    program = Program(path)
    if np.isnan(optimum):
        optimum = program.objective(np.array(with_clarabel(program, 1e-10, threads)[0]))
    runs: dict[str, Run] = {}
    for name in peers:
        if tolerance := tuned(name, path, optimum, threads):
            runs[name] = partial(PEERS[name], program, tolerance, threads)
    x = ours()[0] if runs or peers == list(PEERS) else None
    if x is not None and program.error(np.array(x), optimum) <= ACCURACY:
        runs["fw"] = ours
    seconds: dict[str, list[float]] = {name: [] for name in runs}
    for _ in range(repeats):
        for name, run in runs.items():
            if sum(seconds[name]) < 1:
                seconds[name].append(run()[1])
    return {name: statistics.median(times) for name, times in seconds.items()} | {"false": x is not None and "fw" not in runs}


if __name__ == "__main__":
    # HiGHS prints some failures whatever its options, so the answer gets the standard output to itself.
    with os.fdopen(os.dup(sys.stdout.fileno()), "w") as answer:
        os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
        json.dump(race(sys.argv[1], float(sys.argv[2]), sys.argv[3], int(sys.argv[4]), int(sys.argv[5]),
                       sys.argv[6:] or list(PEERS)), answer)

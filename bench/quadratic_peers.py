"""One run of a solver of quadratic programs from pip, printed as JSON.

  quadratic_peers.py osqp|clarabel PROGRAM.json TOLERANCE

`seconds` counts set-up and solve, and not reading. bench/quadratic/main.go describes the file.
"""
import json
import sys
import time
from typing import Any

import numpy as np
from scipy import sparse

LIMIT, NO_BOUND = 10, 1e20
Array = np.ndarray


class Program:
    """½xᵀPx + qᵀx + r over lower ≤ rows·x ≤ upper, where the rows end with the identity."""

    def __init__(self, path: str) -> None:
        with open(path) as file:
            given = json.load(file)
        n = given["N"]

        def matrix(triples: list[list[float]], rows: int) -> Any:
            i, j, values = np.reshape(triples, (-1, 3)).T
            return sparse.csc_matrix((values, (i.astype(int), j.astype(int))), (rows, n))
        self.p, self.q, self.r, self.optimum = matrix(given["P"], n), np.array(given["Q"]), given["R"], given["Opt"]
        self.rows = sparse.vstack([matrix(given["A"], given["M"]), sparse.identity(n)], "csr")
        self.lower, self.upper = (np.where(np.abs(b) < NO_BOUND, b, np.copysign(np.inf, b)) for b in (given["L"], given["U"]))

    def error(self, x: Array) -> float:
        """The larger of the objective's error and the worst constraint's, each relative to its size, or to 1 if that is less."""
        values, terms = self.rows @ x, abs(self.rows) @ np.abs(x)
        miss = np.maximum(self.lower - values, values - self.upper) / np.maximum(terms, 1)
        objective = x @ (self.p @ x) / 2 + self.q @ x + self.r
        worst = np.max([miss.max(), abs(objective - self.optimum) / max(abs(self.optimum), 1)])
        return float(worst) if np.isfinite(worst) else np.inf


def with_osqp(program: Program, tolerance: float) -> tuple[Any, float]:
    import osqp
    bounded = np.isfinite(program.lower) | np.isfinite(program.upper)
    problem = sparse.triu(program.p, format="csc"), program.q, program.rows[bounded].tocsc(), program.lower[bounded], program.upper[bounded]
    solver = osqp.OSQP()
    began = time.perf_counter()
    solver.setup(*problem, eps_abs=tolerance, eps_rel=tolerance, polishing=True, max_iter=10**9, time_limit=LIMIT, verbose=False)
    return solver.solve(raise_error=False).x, time.perf_counter() - began


def with_clarabel(program: Program, tolerance: float) -> tuple[Any, float]:
    import clarabel
    equal = program.lower == program.upper
    below, above = np.isfinite(program.upper) & ~equal, np.isfinite(program.lower) & ~equal
    a = sparse.vstack([program.rows[equal], program.rows[below], -program.rows[above]], "csc")
    b = np.concatenate([program.upper[equal], program.upper[below], -program.lower[above]])
    cones = [clarabel.ZeroConeT(int(equal.sum())), clarabel.NonnegativeConeT(int(below.sum() + above.sum()))]
    settings, p = clarabel.DefaultSettings(), sparse.triu(program.p, format="csc")
    settings.verbose, settings.time_limit, settings.max_threads = False, LIMIT, 2
    settings.tol_feas = settings.tol_gap_abs = settings.tol_gap_rel = tolerance
    began = time.perf_counter()
    return clarabel.DefaultSolver(p, program.q, a, b, cones, settings).solve().x, time.perf_counter() - began


if __name__ == "__main__":
    x, seconds = {"osqp": with_osqp, "clarabel": with_clarabel}[sys.argv[1]](Program(sys.argv[2]), float(sys.argv[3]))
    print(json.dumps({"x": np.array(x, dtype=float).tolist(), "seconds": seconds}))

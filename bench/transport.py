"""The rows of bench/run.py for optimal transport, against POT. Times leave out the user's own function, on both sides.

Run as a program, it makes the rows of one size: transport.py N ORACLE_PROGRAM REPEATS
"""
import json
import statistics
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from binding import installed
from harness import HERE, Bench, duration, rounds, run_whole
from whole import header, row

Floats = NDArray[np.float64]
Timed = Callable[[], tuple[float, float]]  # returns seconds, and the value reached


class Clock:
    """Adds up the time that is spent outside the functions that it wraps."""

    def __init__(self) -> None:
        self.began = time.perf_counter()

    def leave_out(self, function: Callable[..., Any]) -> Callable[..., Any]:
        def wrapped(*args: Any) -> Any:
            before = time.perf_counter()
            result = function(*args)
            self.began += time.perf_counter() - before
            return result
        return wrapped

    def read(self) -> float:
        return time.perf_counter() - self.began


class Problems:
    def __init__(self, n: int, oracle: str) -> None:
        import ot
        rng = np.random.default_rng(n)
        self.n, self.oracle, self.ot = n, oracle, ot
        left, right = rng.normal(size=(n, 2)), rng.normal(size=(n, 2)) * [1, 2] + 1
        self.a, self.b = (w / w.sum() for w in rng.uniform(0.5, 1.5, (2, n)))
        distances = ot.dist(left, right), ot.dist(left, left)**0.5, ot.dist(right, right)**0.5
        self.cost, self.left, self.right = (d / d.max() for d in distances)

    def ours(self, f: Callable[[Floats], tuple[float, Floats]], **settings: Any) -> Timed:
        import frankwolfe

        def run() -> tuple[float, float]:
            clock = Clock()
            r = frankwolfe.minimize(clock.leave_out(f), frankwolfe.sets.Transport(self.a, self.b), jac=True, **settings)
            if not r.success:
                sys.exit(f"{r.method} ended as {r.status}")
            return clock.read(), r.fun
        return run

    def loosest(self, solve: Callable[[float], Floats], f: Callable[[Floats], tuple[float, Floats]], best: float) -> Timed:
        """Returns the peer at the loosest tolerance at which its value, and its margins in sum, are right to 1e-6; or else
        at the tightest."""
        def at(tolerance: float) -> tuple[float, float, float]:
            clock = Clock()
            plan = solve(tolerance)
            return clock.read(), f(plan.ravel())[0], np.abs(plan.sum(1) - self.a).sum() + np.abs(plan.sum(0) - self.b).sum()
        for tolerance in 10.0 ** -np.arange(5, 16):
            _, value, miss = at(tolerance)
            if abs(value / best - 1) <= 1e-6 and miss <= 1e-6:
                break
        return lambda: at(tolerance)[:2]

    def linear(self) -> tuple[Timed, Timed]:
        def ours() -> tuple[float, float]:
            with tempfile.NamedTemporaryFile() as file:
                np.concatenate([self.a, self.b, self.cost.ravel()]).tofile(file.name)
                r = json.loads(subprocess.check_output([self.oracle, str(self.n), file.name]))
            return r["seconds"], r["value"]

        def theirs() -> tuple[float, float]:
            clock = Clock()
            plan = self.ot.emd(self.a, self.b, self.cost, numItermax=10**8)
            return clock.read(), (plan * self.cost).sum()
        return ours, theirs

    def quadratic(self, weight: float) -> tuple[Timed, Timed]:
        cost, weight = self.cost.ravel(), weight * self.n

        def f(x: Floats) -> tuple[float, Floats]:
            return cost @ x + weight * (x @ x) / 2, cost + weight * x
        ours = self.ours(f)
        dual = self.ot.smooth.smooth_ot_dual
        return ours, self.loosest(lambda tol: dual(self.a, self.b, self.cost, weight, stopThr=tol, numItermax=10**4), f, ours()[1])

    def entropic(self, weight: float) -> tuple[Timed, Timed]:
        cost = self.cost.ravel()

        def f(x: Floats) -> tuple[float, Floats]:
            logs = np.log(np.maximum(x, 1e-300) * self.n**2)
            return cost @ x + weight * (x @ logs), cost + weight * (logs + 1)
        ours = self.ours(f)
        sinkhorn = self.ot.sinkhorn
        return ours, self.loosest(lambda tol: sinkhorn(self.a, self.b, self.cost, weight, stopThr=tol, numItermax=10**5), f, ours()[1])

    def gromov(self) -> tuple[Timed, Timed]:
        constant, left, right = self.ot.gromov.init_matrix(self.left, self.right, self.a, self.b)

        def f(x: Floats) -> tuple[float, Floats]:
            half = (constant - left @ x.reshape(self.n, self.n) @ right.T).ravel()
            return half @ x, 2 * half

        def theirs() -> tuple[float, float]:
            clock, gw = Clock(), self.ot.gromov._gw
            names = ("gwloss", "gwggrad", "solve_gromov_linesearch")
            own = {name: getattr(gw, name) for name in names}
            vars(gw).update({name: lambda *args, f=function, **keys: clock.leave_out(lambda: f(*args, **keys))()
                             for name, function in own.items()})
            plan = gw.gromov_wasserstein(self.left, self.right, self.a, self.b, symmetric=True, tol_rel=1e-6, numItermaxEmd=10**8)
            seconds = clock.read()
            vars(gw).update(own)
            return seconds, f(plan.ravel())[0]
        return self.ours(f, nonconvex=True), theirs


def one_size(n: int, oracle: str, repeats: int) -> list[list[str]]:
    p, rows = Problems(n, oracle), []
    jobs: list[tuple[str, str, Callable[[], tuple[Timed, Timed]], float | None]] = [
        ("the oracle alone", "`emd`", p.linear, 1), ("quadratic, weight n", "`smooth_ot_dual`", lambda: p.quadratic(1), 2),
        ("quadratic, weight n/100", "`smooth_ot_dual`", lambda: p.quadratic(0.01), 2),
        ("Gromov-Wasserstein", "`gromov_wasserstein`", p.gromov, 2),
        ("entropic, weight 0.01", "`sinkhorn`", lambda: p.entropic(0.01), None),
        ("entropic, weight 0.002", "`sinkhorn`", lambda: p.entropic(0.002), None),
    ]
    for name, peer, job, target in jobs:
        sides = job()
        runs = [[side() for side in sides] for _ in rounds(repeats)]
        ours, theirs = (statistics.median(run[k][0] for run in runs) for k in (0, 1))
        verdict = "" if target is None else f"{target}" + ", missed" * (ours > target * theirs)
        rows.append([name, str(n), peer, duration(ours), duration(theirs), f"{ours / theirs:.2f}", verdict,
                     f"{runs[0][1][1] / runs[0][0][1] - 1:+.0e}"])
    return rows


def transport(b: Bench) -> None:
    subprocess.run(["go", "build", "-o", b.work / "plans", "./bench/plans"], cwd=HERE.parent, check=True)
    header("job", "points", "POT's", "our time", "POT's time", "ours over theirs", "target", "POT's value against ours")
    for n in (100, 300, 1000):
        for cells in run_whole([installed(b), __file__, n, b.work / "plans", b.repeats])["rows"]:
            row(*cells)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    print(json.dumps({"rows": one_size(int(sys.argv[1]), sys.argv[2], int(sys.argv[3]))}))

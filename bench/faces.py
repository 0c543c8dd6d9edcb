"""The rows of bench/run.py for a user's own function: calls against L-BFGS-B on boxes, and time against projected gradient on matrices.

Run as a program, it makes one measurement: faces.py boxes | nuclear|spectraplex SIZE RANK [the value for NumPy to reach]
"""
import json
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Iterator

import numpy as np
from numpy.typing import NDArray
from scipy import optimize, special

from binding import installed
from harness import HERE, Bench, Result, duration, rounds, run_whole
from whole import header, row

Floats = NDArray[np.float64]
Function = Callable[[Floats], tuple[float, Floats]]
RTOL = 1e-6


def table(rows: int, cols: int, correlation: float) -> tuple[Floats, Floats]:
    rng = np.random.default_rng(rows)
    a = rng.normal(size=(rows, cols))
    for j in range(1, cols):
        a[:, j] = correlation * a[:, j - 1] + np.sqrt(1 - correlation**2) * a[:, j]
    return a, a @ rng.normal(size=cols) / np.sqrt(cols) + rng.normal(size=rows)


def squares(a: Floats, y: Floats) -> Function:
    def f(x: Floats) -> tuple[float, Floats]:
        r = a @ x - y
        return float(r @ r) / 2, r @ a
    return f


def logistic(a: Floats, y: Floats) -> Function:
    def f(x: Floats) -> tuple[float, Floats]:
        margin = np.sign(y) * (a @ x)
        return np.logaddexp(0, -margin).sum(), -(np.sign(y) * special.expit(-margin)) @ a
    return f


def smoothing(n: int, weight: float) -> Function:
    rng = np.random.default_rng(n)
    y = np.sin(np.cumsum(0.05 * rng.normal(size=n))) * 1.5 + rng.normal(size=n) / 2

    def f(x: Floats) -> tuple[float, Floats]:
        d = np.diff(x)
        return float((x - y) @ (x - y) + weight * d @ d) / 2, x - y - weight * np.diff(d, prepend=0, append=0)
    return f


def box_problems() -> Iterator[tuple[str, Function, int, float, float]]:
    from sklearn.datasets import load_breast_cancer, load_digits
    yield "least squares", squares(*table(1000, 500, 0)), 500, 0, 1
    yield "least squares, x ≥ 0", squares(*table(1000, 500, 0.5)), 500, 0, np.inf
    yield "least squares, correlated", squares(*table(600, 300, 0.99)), 300, -0.2, 0.2
    a, y = table(800, 400, 0)
    yield "least squares, with five common factors", squares(a + 3 * a[:, :5] @ a[:5], y), 400, -0.05, 0.05
    yield "logistic", logistic(*table(1000, 200, 0.8)), 200, -0.15, 0.15
    yield "smoothing", smoothing(100_000, 10), 100_000, -1, 1
    yield "smoothing, stiff", smoothing(5000, 2500), 5000, -1, 1
    a, y = load_digits(return_X_y=True)
    yield "digits, logistic", logistic(a / 16, y - 4.5), 64, -1, 1
    yield "a digit as a mixture of 1,000 others", squares(a[:1000].T, a[-1]), 1000, 0, 1
    a, y = load_breast_cancer(return_X_y=True)
    yield "breast cancer, logistic", logistic((a - a.mean(0)) / a.std(0), y - 0.5), 30, -1, 1


def recorded(f: Function, values: list[float]) -> Function:
    def g(x: Floats) -> tuple[float, Floats]:
        value, grad = f(x)
        values.append(value)
        return value, grad
    return g


def box_calls() -> list[list[object]]:
    """All of our calls count, the proof's too. L-BFGS-B's count until it is as near the optimum, or within 1e-13 of the
    best that it finds."""
    import frankwolfe
    rows: list[list[object]] = []
    for name, f, n, lower, upper in box_problems():
        ours: list[float] = []
        theirs: list[float] = []
        result = frankwolfe.minimize(recorded(f, ours), frankwolfe.sets.Box(np.full(n, lower), upper), jac=True, rtol=RTOL)
        optimize.minimize(recorded(f, theirs), np.zeros(n), jac=True, method="L-BFGS-B", bounds=optimize.Bounds(lower, upper),
                          options={"ftol": 0, "gtol": 0})
        best = min(*theirs, result.fun)
        peer = 1 + int(np.argmax(np.array(theirs) <= max(result.fun, min(theirs) * (1 + 1e-13))))
        rough = [1 + int(np.argmax(np.array(values) <= best * (1 + RTOL))) for values in (ours, theirs)]
        rows.append([name, n, result.status, f"{result.fun / best - 1:.0e}", len(ours), peer, f"{len(ours) / peer:.2f}",
                     "{} : {}".format(*rough)])
    return rows


def matrix_problem(kind: str, n: int, rank: int) -> tuple[Function, float]:
    """Returns the function, and a radius at which the optimum has about the given rank."""
    rng = np.random.default_rng(n)
    u, v = rng.normal(size=(2, n, rank)) * np.linspace(1, 0.7, rank)
    if kind == "nuclear":
        truth = 2.5 * u @ v.T / np.sqrt(rank)
        seen = np.flatnonzero(rng.random(n * n) < 0.5)
        signs = np.sign(truth.ravel()[seen] + rng.logistic(size=len(seen)))

        def cells(x: Floats) -> tuple[float, Floats]:
            odds, grad = np.exp(-signs * x[seen]), np.zeros(n * n)
            grad[seen] = -signs * odds / (1 + odds)
            return np.log1p(odds).sum(), grad
        return cells, 0.5 * n * np.sqrt(rank)
    noise, weights = rng.normal(size=(n, n)), rng.uniform(0.05, 0.5, (n, n))
    target, weights = (u @ u.T / np.sqrt(rank) + (noise + noise.T) / 2).ravel(), (weights + weights.T).ravel()

    def distance(x: Floats) -> tuple[float, Floats]:
        miss = x - target
        grad = weights * miss
        return grad @ miss / 2, grad
    return distance, 0.25 * n * np.sqrt(rank)


def threshold(values: Floats, total: float) -> Floats:
    ordered = np.sort(values)[::-1]
    kept: Floats = np.maximum(values - ((ordered.cumsum() - total) / np.arange(1, len(values) + 1)).max(), 0)
    return kept


def numpy_descent(f: Function, kind: str, n: int, radius: float, target: float) -> int:
    """Projected gradient with spectral lengths. It is told the value to reach, and so pays for no proof."""
    def project(y: Floats) -> Floats:
        if kind == "nuclear":
            u, s, vh = np.linalg.svd(y.reshape(n, n))
            s = threshold(s, radius) if s.sum() > radius else s
        else:
            s, u = np.linalg.eigh(y.reshape(n, n))
            s, vh = threshold(s, radius), u.T
        nearest: Floats = ((u[:, s > 0] * s[s > 0]) @ vh[s > 0]).ravel()
        return nearest
    x = np.zeros(n * n) if kind == "nuclear" else np.eye(n).ravel() * radius / n
    (value, grad), length = f(x), 4.0 if kind == "nuclear" else 1.0
    for steps in range(1000):
        if value <= target:
            return steps
        step = project(x - length * grad) - x
        x, before = x + step, grad
        value, grad = f(x)
        length = float(step @ step / (step @ (grad - before)))
    raise SystemExit("projected gradient did not converge")


def one_matrix(kind: str, n: int, rank: int, target: float | None) -> Result:
    f, radius = matrix_problem(kind, n, rank)
    if target is not None:
        began = time.perf_counter()
        return {"steps": numpy_descent(f, kind, n, radius, target), "seconds": time.perf_counter() - began}
    import frankwolfe
    ball = frankwolfe.sets.NuclearBall(n, n, radius) if kind == "nuclear" else frankwolfe.sets.Spectraplex(n, radius)
    began = time.perf_counter()
    r = frankwolfe.minimize(f, ball, jac=True, rtol=RTOL)
    return {"seconds": time.perf_counter() - began, "steps": r.nit, "status": r.status, "rank": len(r.factors[1]), "value": r.fun}


def faces(b: Bench) -> None:
    subprocess.run(["go", "run", "./bench/faces"], cwd=HERE.parent, check=True)
    header("box", "variables", "status", "our true error", "our calls", "L-BFGS-B's", "ratio (target: 2)", "both, to a true 1e-6")
    for cells in run_whole([installed(b), __file__, "boxes"])["rows"]:
        row(*map(str, cells))


def matrices(b: Bench) -> None:
    interpreter = installed(b)
    header("set", "size", "rank", "status", "our steps", "NumPy's", "ours", "NumPy", "ratio", "target")
    for kind in ("nuclear", "spectraplex"):
        for n, rank, target in ((500, 10, 1), (500, 36 if kind == "nuclear" else 50, 1), (2000, 20, 5)):
            command = [interpreter, __file__, kind, n, rank]
            ours, theirs = [], []
            for _ in rounds(b.repeats):
                # Our threads and the BLAS's would take turns, and spin against each other.
                ours.append(run_whole(command, threads=1))
                theirs.append(run_whole([*command, ours[0]["value"] * (1 + 1e-11)]))
            one, other = (statistics.median(r["seconds"] for r in runs) for runs in (ours, theirs))
            row(kind, f"{n} × {n}",
                *(str(r[key]) for r, key in ((ours[0], "rank"), (ours[0], "status"), (ours[0], "steps"), (theirs[0], "steps"))),
                duration(one), duration(other), f"**{other / one:.3g}×**", f"{target}×" + ", missed" * (other < target * one))
    subprocess.run(["go", "build", "-o", b.work / "faces", "./bench/faces"], cwd=HERE.parent, check=True)
    header("2000 × 2000, in Go", "status", "rank", "time", "the process's memory (target: 500 MB)")
    for kind in ("nuclear", "spectraplex"):
        r = run_whole([b.work / "faces", "-matrix", kind])
        row(kind, r["status"], str(r["rank"]), duration(r["seconds"]), f"{r['megabytes']:.0f} MB")


if __name__ == "__main__":
    name, *numbers = sys.argv[1:]
    if name == "boxes":
        print(json.dumps({"rows": box_calls()}))
    else:
        print(json.dumps(one_matrix(name, int(numbers[0]), int(numbers[1]), float(numbers[2]) if numbers[2:] else None)))

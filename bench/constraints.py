"""The rows of bench/run.py for sets with linear constraints. As a command, one run of SCS, printed as JSON.

  constraints.py PROGRAM.dat-s TOLERANCE
"""
import json
import re
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
from scipy import sparse

import programs
from harness import HERE, Bench, Result, Runner, duration, run_whole
from whole import environment, header, medians, row

# SDPLIB's optima (Borchers, 1999).
OPTIMA = {"mcp100": 226.1574, "mcp250-1": 317.2643, "maxG11": 629.1648, "theta1": 23.0}
ACCURACY, SCS_LIMIT = 1e-4, 60


def with_scs(path: str, tolerance: float) -> Result:
    """Minimizes c·y with Σ yₖFₖ − F₀ semidefinite. SCS takes the lower triangle by columns, times √2 off the diagonal."""
    import scs
    lines = [re.sub("[{},]", " ", line).split() for line in Path(path).read_text().splitlines() if line[:1] not in '"*']
    n, c = int(lines[2][0]), np.array(lines[3], float)
    entries = np.array(lines[4:], float)
    k, i, j = entries[:, 0].astype(int), entries[:, 2:4].min(1).astype(int) - 1, entries[:, 2:4].max(1).astype(int) - 1
    places = i * n - i * (i - 1) // 2 + j - i
    f = sparse.csc_matrix((-entries[:, 4] * np.where(i == j, 1, np.sqrt(2)), (places, k)), (n * (n + 1) // 2, len(c) + 1))
    data = {"A": f[:, 1:], "b": f[:, 0].toarray().ravel(), "c": c}
    began = time.perf_counter()
    info = scs.solve(data, {"s": [n]}, eps_abs=tolerance, eps_rel=tolerance, time_limit_secs=SCS_LIMIT, verbose=False)["info"]
    return {"seconds": time.perf_counter() - began, "objective": info["pobj"]}


def maxcut(b: Bench, *args: object) -> Result:
    """Runs the example, whose time includes its start, its reading and its rounding."""
    began, output = time.perf_counter(), b.work / "maxcut.txt"
    usage = run_whole([b.work / "maxcut", *args], output=output)
    status, reached, bound = re.findall(r"(\w+): the relaxation reaches (\S+), and is at most (\S+)", output.read_text())[0]
    return usage | {"seconds": time.perf_counter() - began, "range": f"{status}, {reached} to {bound}"}


def tuned_scs(b: Bench, path: Path) -> tuple[Runner, Result]:
    """SCS at the loosest tolerance that gives ACCURACY, or at the first that its time limit ends, and that run."""
    for digits in (1, 2, 3, 4, 5, 6):
        def run() -> Result:
            return run_whole([environment(b), HERE / "constraints.py", path, 10 ** -digits])
        result = run()
        result["error"] = abs(result["objective"] / OPTIMA[path.stem] - 1)
        if result["error"] <= ACCURACY or result["seconds"] >= SCS_LIMIT:
            break
    return run, result


def semidefinite(b: Bench) -> None:
    subprocess.run(["go", "build", "-o", str(b.work / "maxcut"), "./examples/maxcut"], cwd=HERE.parent, check=True)
    header("program", "published optimum", "fw's result", "fw", "SCS", "its error", "ratio")
    for name, optimum in OPTIMA.items():
        path = b.data / "sdplib" / f"{name}.dat-s"
        scs, first = tuned_scs(b, path)
        results = medians(b, {"fw": lambda: maxcut(b, path), "scs": scs if first["seconds"] < 10 else lambda: first})
        ours, theirs = results["fw"], results["scs"]["seconds"]
        row(name, optimum, maxcut(b, path)["range"], duration(ours["seconds"]), duration(theirs), f"{first['error']:.0e}",
            f"**{theirs / ours['seconds']:.3g}×**")
    large = maxcut(b, "-nodes", 20_000, "-tol", 1e-3)
    row("20,000 nodes of degree 6, to 1e-3", "", large["range"], duration(large["seconds"]),
        "", "", f"{large['megabytes']:.0f} MB")


def tridiagonal(b: Bench, shift: float, n: int = 5000, m: int = 100) -> Path:
    """Writes a program on [0, 1]ⁿ whose matrix has 2 + shift between two −1, with m equations of 50 terms on average."""
    rng, path = np.random.default_rng(0), b.work / f"tridiagonal-{shift}.qps"
    a = rng.normal(size=(m, n)) * (rng.random((m, n)) < 0.01)
    sums, cost = a @ rng.random(n), rng.normal(size=n)
    lines = ["NAME", "ROWS", " N f", *(f" E r{i}" for i in range(m)), "COLUMNS"]
    for j in range(n):
        lines += [f" x{j} f {cost[j]}", *(f" x{j} r{i} {a[i, j]}" for i in np.flatnonzero(a[:, j]))]
    lines += ["RHS", *(f" b r{i} {sums[i]}" for i in range(m)), "BOUNDS", *(f" UP b x{j} 1" for j in range(n)), "QUADOBJ"]
    for j in range(n):
        lines += [f" x{j} x{j} {2 + shift}", *[f" x{j} x{j + 1} -1"] * (j + 1 < n)]
    path.write_text("\n".join([*lines, "ENDATA\n"]))
    return path


def rows(b: Bench) -> None:
    programs.build(b)
    header("program", "fw", *programs.PEERS.values())
    for shift in (0.1, 0):
        path = tridiagonal(b, shift)
        row(path.stem, *programs.cells(programs.race(b, path, np.nan, 2)))


if __name__ == "__main__":
    print(json.dumps(with_scs(sys.argv[1], float(sys.argv[2]))))

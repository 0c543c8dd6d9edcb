#!/usr/bin/python3
"""Builds fw and the inputs, runs fw and each peer in turn, and prints the tables of docs/performance.md, with each row's target.

Needs Go, and Debian's python3-sklearn, python3-pandas, python3-liblinear, r-cran-glmnet, r-cran-domc and libopenblas0-pthread;
and time, python3-venv, python3-dev and g++, with which it installs the peers of requirements.txt into an environment of its own.
The rows for MPI need libopenmpi-dev, openmpi-bin and pkg-config.
"""
import argparse
import bisect
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np
from scipy.special import expit
from sklearn.datasets import load_svmlight_file

import binding
import catalogue
import constraints
import faces
import files
import modelling
import oracles
import programs
import ranks
import roads
import shop
import transport
import validation
import whole
from baseline import zscore
from harness import HERE, Bench, Result, Runner, baseline, run_whole, script

PLAIN = ("--method", "vanilla", "--tol", 0)
PAPER = ("--loss", "huber", "--center", "none")
RTOL = 1e-6


def objectives(ours: Result, theirs: Result) -> str:
    return f"objective {ours['objective'] / theirs['objective'] - 1:+.0e}"


def plain_fit(b: Bench, job: str, path: Path, p: int, radius: float, steps: int, target: float,
              loss: str = "squared", per: int = 1) -> None:
    shared = ("fit", path, "--radius", radius, "--iterations", steps, "--loss", loss)
    b.race(job, (*shared, "--set", f"l{p}", "--intercept=false", *PLAIN), baseline(*shared, "--p", p), target, objectives, per)


def plain_completion(b: Bench, job: str, path: Path, radius: float, steps: int, target: float, per: int = 1) -> None:
    shared = ("complete", path, "--radius", radius, "--iterations", steps)
    b.race(job, (*shared, *PAPER, *PLAIN), baseline(*shared), target, objectives, per)


def boston(b: Bench) -> None:
    for p, radius, target in ((2, 0.3995812761711575, 80), (5, 0.23203277743107, 25)):
        plain_fit(b, f"Boston ℓ{p}, plain, per iteration", HERE.parent / "cmd/fw/internal/paper/boston.csv", p, radius, 100_000, target,
                  per=100_000)


def movielens(b: Bench) -> None:
    for radius, target in ((1000, 20), (3000, 4)):
        plain_completion(b, f"MovieLens, plain, 1,000 iterations, radius {radius}", b.movielens, radius, 1000, target)


def wide(b: Bench) -> Path:
    return b.input("wide.csv", "table", 1000, 10000)


def tables(b: Bench) -> None:
    for p, radius, target in ((1, 3, 4), (2, 0.1, 6)):
        plain_fit(b, f"1000 × 10000, plain, 300 iterations, ℓ{p} radius {radius}", wide(b), p, radius, 300, target)
    tall = b.input("tall.csv", "table", 20000, 500, flags=["--labels"])
    plain_fit(b, "20000 × 500, logistic, plain, 300 iterations, ℓ2 radius 1", tall, 2, 1, 300, 2, "logistic")


def penalized_race(b: Bench, job: str, args: tuple[object, ...], data: Path, kinds: tuple[str, ...], target: float,
                   gradient: Callable[[np.ndarray], np.ndarray]) -> None:
    """The penalty that matches a radius is the largest entry of the gradient at the optimum. Each peer gets
    the loosest tolerance at which its true error is within RTOL of the objective; fw must also prove its own."""
    exact = b.fw(*args, "--rtol", 1e-11)
    coefficients = np.array(list(exact["coefficients"].values()))
    penalty = np.abs(gradient(coefficients)).max()

    def error(result: Result) -> float:
        return float((result["penalized"] - penalty * exact["radius"]) / exact["objective"] - 1)

    def tuned(kind: str) -> Runner:
        def at(k: int) -> Runner:
            python = whole.environment(b) if kind in ("sklearn", "celer") else sys.executable
            return lambda: run_whole([python, HERE / "peers.py", kind, data, penalty, 10 ** (-k / 2)], threads=1)
        found = b.work / f"tolerance-{kind}-{exact['radius']}"
        if not found.exists():
            ks = range(2, 14 if kind == "liblinear" else 30)
            found.write_text(str(ks[bisect.bisect_left(ks, True, key=lambda k: error(at(k)()) <= RTOL)]))
        return at(int(found.read_text()))

    b.race(f"{job} ({np.count_nonzero(coefficients)} non-zeros)", (*args, "--rtol", RTOL), {k: tuned(k) for k in kinds}, target,
           lambda ours, theirs: f"bound {ours['primaldual'] / ours['objective']:.0e}; peer's error {error(theirs):.0e}")


def lasso(b: Bench) -> None:
    raw = np.loadtxt(wide(b), delimiter=",", skiprows=1)
    data, unit = zscore(raw), raw.std(0)[:-1] / raw.std(0)[-1]
    np.save(b.work / "wide.npy", data)
    a, y = data[:, :-1], data[:, -1]
    for radius, target in ((4.4457, 2), (9.2037, 2)):
        penalized_race(b, f"1000 × 10000, ℓ1, auto to 1e-6, radius {radius}", ("fit", wide(b), "--radius", radius),
                       b.work / "wide.npy", ("sklearn", "celer", "glmnet", "glmnet-path"), target, lambda c: (a @ (c * unit) - y) @ a)


def sparse(b: Bench) -> None:
    path = b.input("sparse.libsvm", "sparse", 100_000, 50_000, 50)
    logistic(b, "sparse 100,000 × 50,000", path, (300, 1500))
    logistic(b, "pcmac", b.data / "pcmac.svm.gz", (30, 150))


def logistic(b: Bench, name: str, path: Path, radii: tuple[float, ...]) -> None:
    a, y = load_svmlight_file(str(path))
    y = np.where(y == y.max(), 1, -1)
    for radius in radii:
        args = ("fit", path, "--loss", "logistic", "--standardize=false", "--intercept=false", "--radius", radius)
        penalized_race(b, f"{name}, ℓ1 logistic, auto to 1e-6, radius {radius}", args, path, ("liblinear",), 1,
                       lambda c: a.T @ (-y * expit(-y * (a @ c))) / len(y))


def large(b: Bench) -> None:
    path = b.input("ratings.csv", "ratings", 70_000, 10_000, 10_000_000)
    plain_completion(b, "9.4 million ratings, plain, per iteration of 20, radius 20000", path, 20_000, 20, 8, per=20)


def reading(b: Bench) -> None:
    b.race("reading the 1000 × 10000 CSV", ("fit", wide(b), "--radius", 1, "--iterations", 0),
           {"pandas": script("peers.py", "pandas", wide(b))}, 4, lambda *_: "fw also standardizes", clock="read_seconds")


RACES = (boston, movielens, tables, lasso, sparse, large, reading)
OTHERS = (validation.folds, whole.ratings, whole.scale, whole.lists, whole.clicks, programs.quadratic, programs.limits,
          programs.structured, programs.kept, files.formats, ranks.mpi, ranks.mpi_memory, binding.python, faces.faces, faces.matrices,
          roads.roads, transport.transport, catalogue.gowalla, constraints.semidefinite, constraints.rows, modelling.smooth,
          modelling.corners, oracles.oracles, shop.shop)
JOBS = {job.__name__: job for job in (*RACES, *OTHERS)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path,
                        help="folder with movielens-100k.csv, {filmtrust,lastfm}-{train,test}.csv and the other folders")
    parser.add_argument("--movielens", type=Path, help="MovieLens 100K as CSV with no header, if it is not in --data")
    parser.add_argument("--work", type=Path, default=Path(tempfile.gettempdir()) / "fw-bench", help="folder for the inputs")
    parser.add_argument("--repeats", type=int, default=5)
    parser.add_argument("--only", nargs="+", choices=JOBS, default=list(JOBS))
    args = parser.parse_args()
    if not args.data and not args.movielens:
        parser.error("give --data")
    data = args.data or args.movielens.parent
    b = Bench(args.work.resolve(), args.repeats, data, args.movielens or data / "movielens-100k.csv")
    b.work.mkdir(parents=True, exist_ok=True)
    subprocess.run(["go", "build", "-o", str(b.work / "fw"), "./cmd/fw"], cwd=HERE.parent, check=True)
    if any(JOBS[name] in RACES for name in args.only):
        whole.header("job", "fastest peer", "peer", "fw", "ratio", "target", "second thread", "accuracy")
    for name in args.only:
        JOBS[name](b)


if __name__ == "__main__":
    main()

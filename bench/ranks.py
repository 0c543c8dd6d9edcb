"""The rows of bench/run.py for fw complete --mpi, against one process."""
import os
import statistics
import subprocess
from pathlib import Path

from harness import HERE, Bench, Result, duration, rounds, run_whole
from whole import header, held_out, row

SLOWER, SHARE = 1.3, 0.4
LOCAL = ("--allow-run-as-root", "--oversubscribe", "--mca", "pml", "ob1", "--mca", "btl", "self,vader", "--mca", "oob_tcp_if_include", "lo")


def build(b: Bench) -> None:
    subprocess.run(["go", "build", "-tags", "mpi", "-o", str(b.work / "fw-mpi"), "./cmd/fw"], cwd=HERE.parent, check=True)


def spread(b: Bench, ranks: int, train: Path, *args: object) -> Result:
    """GNU time sees the largest of mpirun's children, which is the largest rank."""
    crowded = ("--mca", "mpi_yield_when_idle", 1) * (ranks > (os.cpu_count() or 1))
    return run_whole(["mpirun", *LOCAL, *crowded, "-n", ranks, b.work / "fw-mpi", "complete", train, "--mpi", "--json", *args])


def mpi(b: Bench) -> None:
    build(b)
    train, test = held_out(b, "tastes", 70_000, 10_000, 11_000_000)
    header("tastes", "one process, two threads", "two ranks", "ratio", "test error of each", "rank", "summed in all", "in an iteration")
    for name, kind, error in (("ratings", (), "test_rmse"), ("implicit", ("--implicit",), "test_ndcg")):
        runs = [(b.fw("complete", train, "--test", test, "--threads", 2, *kind), spread(b, 2, train, "--test", test, "--threads", 1, *kind))
                for _ in rounds(b.repeats)]
        one, two = (statistics.median(r["wall"] for r in side) for side in zip(*runs))
        model = b.work / "spread.npz"
        b.fw("complete", train, "--model", model, *kind)
        few, more = (spread(b, 2, train, "--resume", model, "--tol", 0, "--iterations", n)["mpi"]["summed_bytes"] for n in (1, 4))
        row(name, duration(one), duration(two), f"{two / one:.2f}" + ", missed" * (two > SLOWER * one),
            ", ".join(f"{r[error]:.4f}" for r in runs[0]), runs[0][1]["rank"], f"{runs[0][1]['mpi']['summed_bytes'] / 1e6:.0f} MB",
            f"{(more - few) / 3e6:.1f} MB")


def mpi_memory(b: Bench) -> None:
    build(b)
    train, model = b.input("tastes-110000000.csv", "tastes", 700_000, 100_000, 110_000_000), b.work / "spread.npz"
    one, four = b.fw("complete", train, "--model", model), spread(b, 4, train, "--model", model)
    share = four["megabytes"] / one["megabytes"]
    header("ten times tastes", "whole command", "memory", "objective", "rank", "summed in all")
    row("one process", duration(one["wall"]), f"{one['megabytes']:.0f} MB", f"{one['objective']:.6f}", one["rank"], "")
    row("the largest of four ranks", duration(four["wall"]), f"{four['megabytes']:.0f} MB, {share:.0%}" + ", missed" * (share > SHARE),
        f"{four['objective']:.6f}", four["rank"], f"{four['mpi']['summed_bytes'] / 1e6:.0f} MB")

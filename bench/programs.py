"""The rows of bench/run.py for linear and quadratic programs: standard ones, large ones, and small ones in a loop."""
import csv
import math
import subprocess
from pathlib import Path

import binding
from harness import HERE, Bench, Result, duration, run_whole
from whole import environment, header, row

PEERS = {"piqp": "PIQP", "clarabel": "Clarabel", "highs": "HiGHS"}


def build(b: Bench) -> dict[Path, float]:
    """Builds our program, and returns the files to run it on, with their optima."""
    subprocess.run(["go", "build", "-o", str(b.work / "quadratic"), "./bench/quadratic"], cwd=HERE.parent, check=True)
    with (b.data / "programs/optima.csv").open() as file:
        return {b.data / "programs" / name: float(optimum) for name, optimum, *_ in list(csv.reader(file))[1:]}


def race(b: Bench, path: Path, optimum: float, threads: int, *peers: str) -> Result:
    """Returns the median seconds of each solver that solves a program. An optimum of NaN is left to Clarabel."""
    command = [environment(b), HERE / "quadratic_peers.py", path, optimum, b.work / "quadratic", threads, b.repeats, *peers]
    return run_whole(command, threads)


def cells(result: Result) -> list[str]:
    return [duration(result[name]) if name in result else "not solved" for name in ("fw", *PEERS)]


def limits(b: Bench) -> None:
    """How late a run with a time limit returns. The time includes building the objective and the set."""
    header("time limit", "programs", "that it ends", "the latest return", "on", "target")
    paths = build(b)
    for limit in (0.1, 1):
        results = {path.name: run_whole([b.work / "quadratic", "-limit", f"{limit}s", path]) for path in paths}
        latest = max(results, key=lambda name: results[name]["seconds"])
        ended = sum(result["status"] != "converged" for result in results.values())
        row(duration(limit), str(len(paths)), str(ended), duration(results[latest]["seconds"]), latest, "1.5 s" if limit == 1 else "")


def quadratic(b: Bench) -> None:
    """All run on one thread, since neither PIQP nor Clarabel's own factorization has more."""
    header("program", "fw", *PEERS.values())
    results = {}
    for path, optimum in build(b).items():
        results[path.name] = race(b, path, optimum, 1)
        row(path.name, *cells(results[path.name]))
    header("", "fw", *PEERS.values())
    for kind, suffix in (("quadratic", ".qps"), ("linear", ".mps"), ("all", "")):
        chosen = [result for name, result in results.items() if suffix in name]
        row(f"{kind} programs solved, of {len(chosen)}", *(str(sum(name in r for r in chosen)) for name in ("fw", *PEERS)))
        logs = [[math.log(r[name] / r["fw"]) for r in chosen if name in r and "fw" in r] for name in PEERS]
        row("their time over ours where both solve it, geometric mean", "", *(f"{math.exp(sum(x) / len(x)):.2f}×" for x in logs))
    row("converged, and yet not solved", str(sum(r["false"] for r in results.values())), "", "", "")


def structured(b: Bench) -> None:
    """Our answer has its proof, and PIQP must agree with it. Where that takes it over 10 s, it is stopped."""
    header("program", "entries", "fw", "PIQP", "our time over PIQP's", "second thread")
    build(b)
    for entries in (10**5, 10**6):
        for kind in ("staircase", "dense-rows", "dense-columns", "grid-2d", "grid-3d"):
            path = b.work / f"{kind}-{entries}.mps"
            if not path.exists():
                subprocess.run([str(environment(b)), str(HERE / "structured.py"), kind, str(entries), str(path)], check=True)
            one, two = (run_whole([b.work / "quadratic", "-limit=10m", f"-threads={threads}", path]) for threads in (1, 2))
            if one["status"] != "converged" or one["x"] != two["x"]:
                raise SystemExit(f"{path.name}: {one['status']}, or the results at 1 and 2 threads differ")
            times = race(b, path, one["objective"], 1, "piqp")
            ours: float = times["fw"] if "fw" in times else one["seconds"]
            theirs = [duration(times["piqp"]), f"{ours / times['piqp']:.2f}"] if "piqp" in times else ["over 10 s", ""]
            row(kind, f"{entries:,}", duration(ours), *theirs, f"{one['seconds'] / two['seconds']:.2f}×")


def kept(b: Bench) -> None:
    """Go is held against the time that a peer reports itself, and Python against the time of the peer's calls."""
    subprocess.run(["go", "build", "-o", str(b.work / "kept"), "./bench/kept"], cwd=HERE.parent, check=True)
    python, peers = binding.installed(b), ("piqp", "osqp", "osqp, polished", "daqp")
    header("for each solve", "from", "fw", *peers, "our time over the quicker of PIQP's and OSQP's")
    for name in ("masses", "soft", "dense"):
        times = run_whole([python, HERE / "kept_peers.py", name, b.work / "kept", b.repeats], threads=1)
        for ours, clock in (("go", " own"), ("python", "")):
            best = min(times.get(peer + clock, math.inf) for peer in peers[:3])
            row(name, ours, duration(times[ours]), *(duration(times[p + clock]) if p in times else "" for p in peers),
                f"{times[ours] / best:.2f}")

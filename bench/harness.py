"""Runs fw and its peers in turn, and turns their times into rows of a table."""
import json
import os
import signal
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

HERE = Path(__file__).resolve().parent
Result = dict[str, Any]
Runner = Callable[[], Result]
ENOUGH = 20


def run_whole(command: Sequence[object], threads: int = 2, output: Path | None = None) -> Result:
    """Runs a command that prints JSON, or else into output, and adds its `wall` seconds and peak `megabytes`.
    OpenBLAS chooses its own kernels, and gets the given threads."""
    env = {k: v for k, v in os.environ.items() if not k.startswith("OPENBLAS_")} | {"OPENBLAS_NUM_THREADS": str(threads)}
    with tempfile.NamedTemporaryFile("r") as usage, output.open("w+") if output else tempfile.TemporaryFile("w+") as out:
        # A child of this process would count this one's memory as its own, so GNU time stands between.
        timed = ["/usr/bin/time", "-o", usage.name, "-f", "%e %M", *map(str, command)]
        done = subprocess.run(timed, env=env, stdout=out, stderr=subprocess.PIPE, text=True)
        if done.returncode == 128 + signal.SIGALRM:
            return run_whole(command, threads, output)
        if done.returncode != 0:
            sys.exit(f"{command} failed:\n{done.stderr}")
        wall, kibibytes = map(float, usage.read().split())
        out.seek(0)
        result: Result = {} if output else json.load(out)
    return result | {"wall": wall, "megabytes": kibibytes * 1024 / 1e6}


def script(name: str, *args: object, threads: int = 2) -> Runner:
    return lambda: run_whole([sys.executable, HERE / name, *args], threads)


def baseline(*args: object) -> dict[str, Runner]:
    return {f"baseline, {n} thread{'s' * (n - 1)}": script("baseline.py", *args, threads=n) for n in (1, 2)}


def duration(seconds: float) -> str:
    unit, scale = next((u, s) for u, s in (("s", 1), ("ms", 1e-3), ("µs", 1e-6), ("ns", 1e-9)) if seconds >= s or u == "ns")
    return f"{seconds / scale:.3g} {unit}"


def rounds(repeats: int) -> Iterator[int]:
    """Yields the number of each round of a row. A row that has taken ENOUGH seconds gets no more: its runs are long, and so steadier."""
    began = time.perf_counter()
    for number in range(repeats):
        if time.perf_counter() - began < ENOUGH:
            yield number


@dataclass
class Bench:
    work: Path
    repeats: int
    data: Path
    movielens: Path

    def fw(self, *args: object) -> Result:
        return run_whole([self.work / "fw", *args, "--json"])

    def input(self, name: str, *args: object, flags: Sequence[str] = ()) -> Path:
        path = self.work / name
        if not path.exists():
            partial = path.with_suffix(".partial")
            subprocess.run([sys.executable, str(HERE / "make_data.py"), *map(str, args), str(partial), *flags], check=True)
            partial.rename(path)
        return path

    def race(self, job: str, args: Sequence[object], peers: dict[str, Runner], target: float,
             accuracy: Callable[[Result, Result], str], per: int = 1, clock: str = "seconds") -> None:
        """Prints one row: the ratio of medians against the fastest peer, and the gain from the second thread."""
        runners = {"two": lambda: self.fw(*args, "--threads", 2), "one": lambda: self.fw(*args, "--threads", 1), **peers}
        results: dict[str, list[Result]] = {name: [] for name in runners}
        for _ in rounds(self.repeats):
            for name, runner in runners.items():
                results[name].append(runner())
        measured = ("seconds", "wall", "megabytes")
        one, two = ({k: v for k, v in results[name][0].items() if not k.endswith(measured)} for name in ("one", "two"))
        if one != two:
            sys.exit(f"{job}: the results at 1 and 2 threads differ")
        median = {name: statistics.median(r["seconds" if name in peers else clock] for r in runs) / per
                  for name, runs in results.items()}
        peer = min(peers, key=lambda name: median[name])
        ratio = median[peer] / median["two"]
        cells = [job, peer, duration(median[peer]), duration(median["two"]), f"**{ratio:.3g}×**",
                 f"{target:g}×" + ("" if ratio >= target else ", missed"), f"{median['one'] / median['two']:.2f}×",
                 accuracy(two, results[peer][0])]
        print("| " + " | ".join(cells) + " |", flush=True)

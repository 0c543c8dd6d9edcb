"""The rows of bench/run.py for reading: Parquet against CSV and pyarrow, and CSV against the last release."""
import subprocess
from pathlib import Path

from harness import HERE, Bench, Runner, duration, run_whole
from whole import environment, header, medians, released, row


def formats(b: Bench) -> None:
    header("reading", "fw", "against", "its time", "ratio")
    subprocess.run(["go", "build", "-o", str(b.work / "read"), "./bench/read"], cwd=HERE.parent, check=True)
    text, columns = b.input("ratings-11000000.csv", "ratings", 70_000, 10_000, 11_000_000), b.work / "ratings.parquet"
    arrow = [environment(b), HERE / "arrow_peer.py"]
    subprocess.run([*arrow, "write", text, columns], check=True)
    table = b.input("wide.csv", "table", 1000, 10000)

    def command(program: Path, *args: object) -> Runner:
        return lambda: {"seconds": run_whole([program, *args, "--radius", 1, "--iterations", 0, "--threads", 2, "--json"])["read_seconds"]}
    r = medians(b, {
        "parquet": lambda: run_whole([b.work / "read", columns]), "csv": lambda: run_whole([b.work / "read", text]),
        "pyarrow": lambda: run_whole([*arrow, "read", columns]),
        "table": command(b.work / "fw", "fit", table), "table before": command(released(b, "cmd/fw"), "fit", table),
        "ratings": command(b.work / "fw", "complete", text), "ratings before": command(released(b, "cmd/fw"), "complete", text),
    })
    for job, ours, against, theirs in (
        ("10 million ratings from Parquet", "parquet", "fw from CSV", "csv"), ("the same", "parquet", "pyarrow", "pyarrow"),
        ("the same from CSV, with sorting", "ratings", "the last release", "ratings before"),
        ("the 1000 × 10000 CSV", "table", "the last release", "table before"),
    ):
        own, other = r[ours]["seconds"], r[theirs]["seconds"]
        row(job, duration(own), against, duration(other), f"**{other / own:.2f}×**")

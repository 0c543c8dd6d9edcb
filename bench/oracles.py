"""The rows of bench/run.py for sets with only an oracle: those of bench/oracles, today and in a release."""
import shutil
import subprocess
from pathlib import Path

from harness import HERE, Bench

RELEASE = "6a7e0cd"


def released(b: Bench) -> Path:
    """Returns a folder with the source of the release."""
    source = b.work / RELEASE
    source.mkdir(exist_ok=True)
    archive = subprocess.run(["git", "archive", RELEASE], cwd=HERE.parent, capture_output=True, check=True).stdout
    subprocess.run(["tar", "-x"], input=archive, cwd=source, check=True)
    return source


def oracles(b: Bench) -> None:
    source = released(b)
    shutil.copytree(HERE / "oracles", source / "bench/oracles", dirs_exist_ok=True)
    print(flush=True)
    subprocess.run(["go", "run", "./bench/oracles", f"-repeats={b.repeats}"], cwd=HERE.parent, check=True)
    print(f"\nAt {RELEASE}:\n", flush=True)
    subprocess.run(["go", "run", "./bench/oracles", "-named=false", "-repeats=1"], cwd=source, check=True)

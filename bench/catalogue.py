"""The rows of bench/run.py for a large, sparse catalogue: Gowalla's check-ins, against the library implicit."""
import gzip
import itertools
import os
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from harness import Bench, duration, run_whole
from whole import header, peer, row

LENGTH = 20
GRIDS: dict[str, list[Sequence[float]]] = {
    "als": [(128, 10, 10), (256, 30, 30)],
    "bm25": list(itertools.product((200, 1000), (1.2, 20), (0.5,))),
}


def quality(test: pd.DataFrame, lists: Path) -> tuple[float, float]:
    """Returns Recall@20 and NDCG@20, as means over the users of the test file."""
    listed, counts = pd.read_csv(lists), test.groupby("user").size()
    gains = 1 / np.log2(np.arange(2, LENGTH + 2))
    hits = listed.assign(gain=gains[listed.groupby("user").cumcount()]).merge(test, on=["user", "item"]).groupby("user").gain
    ideal = counts.map(lambda count: gains[:count].sum())
    return (hits.size() / counts).sum() / len(counts), (hits.sum() / ideal).sum() / len(counts)


def gowalla(b: Bench) -> None:
    train, model, out = b.work / "gowalla.csv", b.work / "gowalla.npz", b.work / "lists.csv"
    train.write_bytes(gzip.decompress((b.data / "gowalla-train.csv.gz").read_bytes()))
    test, os.environ["LIST_LENGTH"] = pd.read_csv(b.data / "gowalla-test.csv.gz"), str(LENGTH)
    header("Gowalla", "Recall@20", "NDCG@20", "fit", "all the lists", "memory")
    fit = b.fw("complete", train, "--model", model)
    listed = run_whole([b.work / "fw", "recommend", model, "--all", "-n", LENGTH], output=out)
    row(f"fw, a model of {model.stat().st_size / 1e6:.0f} MB", *(f"{x:.4f}" for x in quality(test, out)), duration(fit["wall"]),
        duration(listed["wall"]), f"{fit['megabytes']:.0f} MB")
    for kind, grid in GRIDS.items():
        runs = [(peer(b, kind, train, out, *settings)(), quality(test, out), settings) for settings in grid]
        r, scores, settings = max(runs, key=lambda run: run[1][1])
        row(f"{kind} at {settings}", *(f"{x:.4f}" for x in scores), duration(r["fit_seconds"]), duration(r["list_seconds"]),
            f"{r['megabytes']:.0f} MB")
    del os.environ["LIST_LENGTH"]

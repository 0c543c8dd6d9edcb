"""The rows of bench/run.py that time the default fw fit, which cross-validates, against the peers' cross-validation."""
import json
import os
import signal
import statistics
import subprocess
from pathlib import Path

import numpy as np
import scipy.sparse
from scipy.special import logsumexp, xlogy
from sklearn.metrics import mean_tweedie_deviance

import whole
from harness import HERE, Bench, Result, duration, rounds
from validation_data import Problem, problems

PEERS = ("glmnet", "sklearn", "celer", "skglm", "glum")
TARGET = 2
# After its first run, a peer goes on only if it was within CLOSE times the fastest. None gets more than PATIENCE seconds,
# nor more than WARM_UP beyond HOPELESS times the fastest so far.
CLOSE, PATIENCE, HOPELESS, WARM_UP = 1.5, 90, 2, 25


def run_peer(b: Bench, kind: str, p: Problem, patience: float = PATIENCE) -> Result:
    command = [str(whole.environment(b)), str(HERE / "validation_peers.py"), kind, str(b.work / "scaled.npz"), p.loss, p.kind]
    env = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    with subprocess.Popen(command, stdout=subprocess.PIPE, env=env, start_new_session=True) as process:
        try:
            result: Result = json.loads(process.communicate(timeout=patience)[0])
        except subprocess.TimeoutExpired:
            os.killpg(process.pid, signal.SIGKILL)
            return {"seconds": float("inf"), "note": "stopped"}
    return result


def error(p: Problem, coefficients: np.ndarray, intercepts: np.ndarray) -> float:
    """On the new rows, given a row of coefficients for each output."""
    z, y = p.x[-p.test_rows:] @ coefficients.T + intercepts, p.y[-p.test_rows:]
    if p.loss == "multinomial":
        return float(np.mean(logsumexp(z, axis=1) - z[np.arange(len(y)), y.astype(int)]))
    z = z[:, 0]
    if p.loss in ("gamma", "tweedie"):
        return float(mean_tweedie_deviance(y, np.exp(z), power=2 if p.loss == "gamma" else 1.5))
    if p.loss == "poisson":
        return float(2 * np.mean(xlogy(y, y) - y * z - y + np.exp(z)))
    return float(np.mean(np.logaddexp(0, (1 - 2 * y) * z)) if p.loss == "logistic" else np.sqrt(np.mean((z - y) ** 2)))


def scale(p: Problem, path: Path) -> tuple[np.ndarray, np.ndarray]:
    """Saves the rows to fit for the peers, as (x − shift)·factor. Sparse columns are not shifted."""
    x, y = p.x[:-p.test_rows], p.y[:-p.test_rows]
    sparse, mean = scipy.sparse.issparse(x), np.asarray(x.mean(0)).ravel()
    deviation = np.sqrt(np.asarray(x.power(2).mean(0)).ravel() - mean**2) if sparse else x.std(0)
    factor = np.divide(1, deviation, out=np.zeros_like(mean), where=deviation > 0)
    if not sparse:
        np.savez(path, x=(x - mean) * factor, y=y)
        return mean, factor
    x = (x @ scipy.sparse.diags(factor)).tocsc()
    np.savez(path, values=x.data, rows=x.indices, starts=x.indptr, y=y)
    return 0 * mean, factor


def our_error(p: Problem, fit: Result) -> float:
    outputs, intercepts = [fit["coefficients"]], [fit["intercept"]]
    if p.loss == "multinomial":
        outputs, intercepts = list(fit["coefficients"].values()), list(fit["intercept"].values())
    # A sparse file does not mention last columns that are empty.
    rows = [np.pad(list(row.values()), (0, p.x.shape[1] - len(row))) for row in outputs]
    return error(p, np.array(rows), np.array(intercepts))


def race(b: Bench, name: str, p: Problem) -> None:
    path, (shift, factor) = p.write(b.work / "folds"), scale(p, b.work / "scaled.npz")
    ours, least = [], float(PATIENCE)
    theirs: dict[str, list[Result]] = {}
    for kind in PEERS:
        theirs[kind] = [run_peer(b, kind, p, min(PATIENCE, WARM_UP + HOPELESS * least))]
        least = min(least, theirs[kind][0]["seconds"])
    flags = ["--set", "group-l1"] * (p.kind == "grouped")
    if p.kind == "net":
        flags = ["--l1-ratio", "0.5"]
    for repeat in rounds(b.repeats):
        ours.append(b.fw("fit", path, "--loss", p.loss, *flags))
        for kind, runs in theirs.items():
            if repeat > 0 and runs[0]["seconds"] <= CLOSE * least:
                runs.append(run_peer(b, kind, p))
    median = {kind: statistics.median(r["seconds"] for r in runs) for kind, runs in theirs.items()}
    fastest, seconds = min(median, key=lambda kind: median[kind]), statistics.median(r["seconds"] for r in ours)
    coefficients = np.array(theirs[fastest][0]["coefficients"]) * factor
    own, other = our_error(p, ours[0]), error(p, coefficients, theirs[fastest][0]["intercepts"] - coefficients @ shift)
    ratio = median[fastest] / seconds
    whole.row(name, *(theirs[kind][0].get("note") or duration(median[kind]) for kind in PEERS), duration(seconds),
              f"**{ratio:.3g}×**" + ", missed" * (ratio < TARGET), f"{own / other - 1:+.2%}" + ", missed" * (own > 1.01 * other),
              duration(statistics.median(r["path_seconds"] for r in ours)), f"{max(r['megabytes'] for r in ours):.0f} MB")


def folds(b: Bench) -> None:
    whole.header("table", *PEERS, "fw", "ratio", "test error against the fastest's", "solving the path", "memory")
    for name, make in problems(b.data).items():
        race(b, name, make())

"""The rows of bench/run.py that time the default fw fit, which cross-validates, against the peers' cross-validation."""
import json
import os
import signal
import statistics
import subprocess

import numpy as np

import whole
from harness import HERE, Bench, Result, duration
from make_data import draw_table

TABLES = (("wide", 1000, 10000, False), ("long", 200_000, 100, False), ("tall", 20000, 500, True), ("wide-labels", 500, 5000, True))
PEERS = ("glmnet", "sklearn", "celer", "skglm")
TARGET, TEST_ROWS = 3, 10_000
# After its first run, a peer goes on only if it was within CLOSE times the fastest. None gets more than PATIENCE seconds.
CLOSE, PATIENCE = 1.5, 60


def run_peer(b: Bench, kind: str, loss: str) -> Result:
    command = [str(whole.environment(b)), str(HERE / "validation_peers.py"), kind, str(b.work / "z-scores.npy"), loss]
    env = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    with subprocess.Popen(command, stdout=subprocess.PIPE, env=env, start_new_session=True) as process:
        try:
            result: Result = json.loads(process.communicate(timeout=PATIENCE)[0])
        except subprocess.TimeoutExpired:
            os.killpg(process.pid, signal.SIGKILL)
            return {"seconds": float("inf")}
    return result


def error(z: np.ndarray, y: np.ndarray, labels: bool) -> float:
    return float(np.mean(np.logaddexp(0, (1 - 2 * y) * z)) if labels else np.sqrt(np.mean((z - y) ** 2)))


def race(b: Bench, name: str, rows: int, cols: int, labels: bool) -> None:
    path, loss = b.input(f"{name}.csv", "table", rows, cols, flags=["--labels"] * labels), "logistic" if labels else "squared"
    train, test = draw_table(rows, cols, labels, TEST_ROWS)
    mean, deviation = train[:, :-1].mean(0), train[:, :-1].std(0)
    np.save(b.work / "z-scores.npy", np.column_stack([(train[:, :-1] - mean) / deviation, train[:, -1]]))
    ours, theirs = [], {kind: [run_peer(b, kind, loss)] for kind in PEERS}
    least = min(runs[0]["seconds"] for runs in theirs.values())
    for repeat in range(b.repeats):
        ours.append(b.fw("fit", path, "--loss", loss))
        for kind, runs in theirs.items():
            if repeat > 0 and runs[0]["seconds"] <= CLOSE * least:
                runs.append(run_peer(b, kind, loss))
    median = {kind: statistics.median(r["seconds"] for r in runs) for kind, runs in theirs.items()}
    fastest, seconds = min(median, key=lambda kind: median[kind]), statistics.median(r["seconds"] for r in ours)
    peer, x = theirs[fastest][0], np.array(list(ours[0]["coefficients"].values()))
    own = error(test[:, :-1] @ x + ours[0]["intercept"], test[:, -1], labels)
    other = error((test[:, :-1] - mean) / deviation @ peer["coefficients"] + peer["intercept"], test[:, -1], labels)
    ratio, megabytes, allowed = median[fastest] / seconds, max(r["megabytes"] for r in ours), 3 * train.nbytes / 1e6 + 100
    cells = [f"{rows} × {cols}, {loss}", *(duration(s) if s < PATIENCE else f"over {PATIENCE} s" for s in median.values()),
             duration(seconds), f"**{ratio:.3g}×**" + ", missed" * (ratio < TARGET),
             f"{own / other - 1:+.2%}" + ", missed" * (own > 1.01 * other),
             f"{megabytes:.0f} of {allowed:.0f} MB" + ", missed" * (megabytes > allowed)]
    print("| " + " | ".join(cells) + " |", flush=True)


def folds(b: Bench) -> None:
    whole.header("table", *PEERS, "fw", "ratio", "test error against the fastest's", "memory")
    for table in TABLES:
        race(b, *table)

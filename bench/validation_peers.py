"""One timed five-fold cross-validation of the lasso by a peer, on two cores, printed as JSON.

  validation_peers.py glmnet|sklearn|celer|skglm DATA.npy squared|logistic

DATA has z-scored columns, and the target last. `seconds` leaves out reading, and compiling.
Each peer tries 30 penalties, down to a hundredth of the largest on a wide table and a thousandth on a tall one.
"""
import json
import multiprocessing
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

Array = np.ndarray
Answer = tuple[Array, float]
Walk = Callable[[Array, Array, Array], Iterator[Answer]]
FOLDS, PENALTIES, CORES = 5, 30, 2

GLMNET = """
a <- commandArgs(TRUE); m <- as.integer(a[2]); n <- as.integer(a[3]); set.seed(1)
suppressMessages({library(glmnet); library(doMC)}); registerDoMC(as.integer(a[8]))
d <- matrix(readBin(a[1], "double", m * (n + 1)), m); x <- d[, 1:n]; y <- d[, n + 1]; rm(d)
fit <- function(x, y) cv.glmnet(x, y, family = a[4], lambda.min.ratio = as.numeric(a[5]), nlambda = as.integer(a[6]),
                                nfolds = as.integer(a[7]), standardize = FALSE, parallel = TRUE)
invisible(fit(x[1:200, 1:10], y[1:200]))
seconds <- system.time(f <- fit(x, y))[[3]]
writeBin(c(seconds, as.numeric(coef(f, s = "lambda.min"))), a[1])
"""


def depth(a: Array) -> float:
    return 1e-2 if a.shape[0] < a.shape[1] else 1e-3


def penalties(a: Array, y: Array) -> Array:
    return np.asarray(np.abs((y - y.mean()) @ a).max() / len(y) * np.geomspace(1, depth(a), PENALTIES))


def glmnet(data: Array, logistic: bool) -> tuple[float, Answer]:
    with tempfile.TemporaryDirectory() as folder:
        path, program = Path(folder) / "data", Path(folder) / "fit.R"
        data.T.tofile(path)
        program.write_text(GLMNET)
        family = "binomial" if logistic else "gaussian"
        arguments = (program, path, len(data), data.shape[1] - 1, family, depth(data), PENALTIES, FOLDS, CORES)
        subprocess.run(["Rscript", *map(str, arguments)], check=True)
        out = np.fromfile(path)
    return out[0], (out[2:], out[1])


def estimated(model: Any, a: Array, y: Array) -> Answer:
    model.fit(a, y)
    return model.coef_.ravel(), float(np.ravel(model.intercept_)[0])


def sklearn(a: Array, y: Array, logistic: bool) -> Answer:
    from sklearn.linear_model import LassoCV, LogisticRegressionCV
    if logistic:
        return estimated(LogisticRegressionCV(Cs=1 / (len(y) * penalties(a, y)), l1_ratios=(1,), solver="liblinear", tol=1e-2,
                                              scoring="neg_log_loss", cv=FOLDS, n_jobs=CORES), a, y)
    return estimated(LassoCV(alphas=PENALTIES, eps=depth(a), cv=FOLDS, n_jobs=CORES), a, y)


def celer(a: Array, y: Array, logistic: bool) -> Answer:
    from celer import celer_path

    def walk(a: Array, y: Array, alphas: Array) -> Iterator[Answer]:
        if logistic:
            return ((x, 0.0) for x in celer_path(a, 2 * y - 1, "logreg", alphas=alphas * len(y), tol=1e-3)[1].T)
        return ((x, y.mean()) for x in celer_path(a, y - y.mean(), "lasso", alphas=alphas, tol=1e-3, prune=True)[1].T)
    return by_hand(walk, a, y, logistic)


def skglm(a: Array, y: Array, logistic: bool) -> Answer:
    from skglm import Lasso, SparseLogisticRegression

    def walk(a: Array, y: Array, alphas: Array) -> Iterator[Answer]:
        model = (SparseLogisticRegression if logistic else Lasso)(tol=1e-3, warm_start=True)
        for model.alpha in alphas:
            x, intercept = estimated(model, a, y)
            yield x.copy(), intercept
    return by_hand(walk, a, y, logistic)


job: Callable[[int], Any]


def run_job(fold: int) -> Any:
    return job(fold)


def by_hand(walk: Walk, a: Array, y: Array, logistic: bool) -> Answer:
    """Cross-validation for a solver that has only a path. The forked workers inherit the data, and the compiled code."""
    global job
    alphas = penalties(a, y)

    def errors(fold: int) -> Any:
        if fold == FOLDS:
            return list(walk(a, y, alphas))
        held = np.arange(len(y)) % FOLDS == fold
        rows, truth = a[held], y[held]
        scores = (rows @ x + intercept for x, intercept in walk(np.asfortranarray(a[~held]), y[~held], alphas))
        return [np.mean(np.logaddexp(0, (1 - 2 * truth) * z) if logistic else (z - truth) ** 2) for z in scores]
    job = errors
    with multiprocessing.get_context("fork").Pool(CORES) as pool:
        *folds, whole = pool.map(run_job, range(FOLDS + 1), chunksize=1)
    answer: Answer = whole[int(np.argmin(np.mean(folds, axis=0)))]
    return answer


def main(kind: str, path: str, loss: str) -> dict[str, Any]:
    warnings.simplefilter("ignore")
    data, logistic = np.load(path), loss == "logistic"
    if kind == "glmnet":
        seconds, (x, intercept) = glmnet(data, logistic)
    else:
        fit = {"sklearn": sklearn, "celer": celer, "skglm": skglm}[kind]
        a, y = np.asfortranarray(data[:, :-1]), data[:, -1].copy()
        small = np.asfortranarray(a[:200, :20]), y[:200].copy()
        if kind == "skglm":
            from skglm import Lasso, SparseLogisticRegression
            (SparseLogisticRegression if logistic else Lasso)(alpha=1e-3).fit(*small)
        fit(*small, logistic)
        began = time.perf_counter()
        x, intercept = fit(a, y, logistic)
        seconds = time.perf_counter() - began
    return {"seconds": seconds, "coefficients": x.tolist(), "intercept": intercept}


if __name__ == "__main__":
    print(json.dumps(main(*sys.argv[1:])))

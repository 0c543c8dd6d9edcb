"""One timed five-fold cross-validation by a peer, on two cores, printed as JSON.

  validation_peers.py glmnet|sklearn|celer|skglm|glum DATA.npz squared|logistic|poisson|multinomial|gamma|tweedie lasso|net|grouped

DATA has scaled columns, as x or in compressed columns, and the target y. `seconds` leaves out reading, and compiling. The elastic net
is half lasso. Each peer tries 30 penalties, down to a hundredth of the largest on a wide table and a thousandth on a tall one.
"""
import json
import multiprocessing
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import scipy.sparse

Array = np.ndarray
Answer = tuple[Any, Any]  # the coefficients and the intercepts
FOLDS, PENALTIES, CORES = 5, 30, 2

GLMNET = """
a <- commandArgs(TRUE); m <- as.integer(a[2]); n <- as.integer(a[3]); entries <- as.integer(a[4]); set.seed(1)
suppressMessages({library(glmnet); library(doMC)}); registerDoMC(as.integer(a[9]))
input <- file(a[1], "rb"); read <- function(count) readBin(input, "double", count); y <- read(m)
x <- if (entries == 0) matrix(read(m * n), m) else {
  starts <- read(n + 1); rows <- read(entries); sparseMatrix(i = rows, p = starts, x = read(entries), dims = c(m, n), index1 = FALSE)
}
close(input)
fit <- function(x, y, family) cv.glmnet(x, y, family = family, lambda.min.ratio = as.numeric(a[6]), nlambda = as.integer(a[7]),
  nfolds = as.integer(a[8]), alpha = as.numeric(a[10]), type.multinomial = a[11], standardize = FALSE, parallel = TRUE)
invisible(fit(x[1:150, 1:10] + rnorm(1500), rnorm(150), "gaussian"))
seconds <- system.time(f <- fit(x, y, a[5]))[[3]]
writeBin(c(seconds, f$lambda.min, unlist(lapply(c(coef(f, s = "lambda.min")), as.numeric))), a[1])
"""


@dataclass
class Job:
    a: Any
    y: Array
    loss: str
    kind: str

    @property
    def ratio(self) -> float:
        return 0.5 if self.kind == "net" else 1.0

    @property
    def depth(self) -> float:
        return 1e-2 if self.a.shape[0] < self.a.shape[1] else 1e-3

    def penalties(self) -> Array:
        y = np.equal.outer(self.y, np.unique(self.y)) if self.loss == "multinomial" else self.y
        return np.asarray(np.abs(self.a.T @ (y - y.mean(0))).max() / len(y) / self.ratio * np.geomspace(1, self.depth, PENALTIES))

    def rows(self, chosen: Any) -> "Job":
        a = self.a[chosen]
        return replace(self, a=a if scipy.sparse.issparse(a) else np.asfortranarray(a), y=self.y[chosen])

    def error(self, z: Array) -> float:
        if self.loss == "poisson":
            return float(np.mean(np.exp(z) - self.y * z))
        return float(np.mean(np.logaddexp(0, (1 - 2 * self.y) * z) if self.loss == "logistic" else (z - self.y) ** 2))


Walk = Callable[[Job, Array], Iterator[Answer]]


def glmnet(job: Job) -> dict[str, Any]:
    a, sparse = job.a, scipy.sparse.issparse(job.a)
    with tempfile.TemporaryDirectory() as folder:
        path, program = Path(folder) / "data", Path(folder) / "fit.R"
        np.concatenate([job.y, *((a.indptr, a.indices, a.data) if sparse else (a.ravel("F"),))]).tofile(path)
        program.write_text(GLMNET)
        family = {"squared": "gaussian", "logistic": "binomial"}.get(job.loss, job.loss)
        arguments = (program, path, *a.shape, a.nnz if sparse else 0, family, job.depth, PENALTIES, FOLDS, CORES, job.ratio,
                     "grouped" if job.kind == "grouped" else "ungrouped")
        subprocess.run(["Rscript", *map(str, arguments)], check=True)
        out = np.fromfile(path)
    b = out[2:].reshape(-1, a.shape[1] + 1)
    return {"seconds": out[0], "penalty": out[1], "coefficients": b[:, 1:].tolist(), "intercepts": b[:, 0].tolist()}


def estimated(model: Any, job: Job) -> Answer:
    model.fit(job.a, job.y)
    return model.coef_.copy(), np.ravel(model.intercept_)


def sklearn(job: Job) -> Answer:
    from sklearn.linear_model import ElasticNetCV, LogisticRegressionCV
    if job.loss == "squared":
        return estimated(ElasticNetCV(l1_ratio=job.ratio, alphas=PENALTIES, eps=job.depth, cv=FOLDS, n_jobs=CORES), job)
    solver = "liblinear" if job.loss == "logistic" and job.kind == "lasso" else "saga"
    return estimated(LogisticRegressionCV(Cs=1 / (len(job.y) * job.penalties()), l1_ratios=(job.ratio,), solver=solver, tol=1e-2,
                                          scoring="neg_log_loss", cv=FOLDS, n_jobs=CORES), job)


def glum(job: Job) -> Answer:
    from glum import GeneralizedLinearRegressorCV, TweedieDistribution
    family = TweedieDistribution(2 if job.loss == "gamma" else 1.5)
    return estimated(GeneralizedLinearRegressorCV(family=family, link="log", l1_ratio=job.ratio, n_alphas=PENALTIES,
                                                  min_alpha_ratio=job.depth, cv=FOLDS, n_jobs=CORES), job)


def celer(job: Job, alphas: Array) -> Iterator[Answer]:
    from celer import celer_path
    a, y = job.a, job.y
    if job.loss == "logistic":
        return ((x, 0.0) for x in celer_path(a, 2 * y - 1, "logreg", alphas=alphas * len(y), tol=1e-3)[1].T)
    return ((x, y.mean()) for x in celer_path(a, y - y.mean(), "lasso", alphas=alphas, tol=1e-3, prune=True)[1].T)


def skglm(job: Job, alphas: Array) -> Iterator[Answer]:
    from skglm import datafits, penalties, solvers
    fit = {"squared": datafits.Quadratic, "logistic": datafits.Logistic, "poisson": datafits.Poisson}[job.loss]()
    solver = (solvers.AndersonCD if job.loss == "squared" else solvers.ProxNewton)(tol=1e-3, fit_intercept=True)
    x, y = np.zeros(job.a.shape[1] + 1), 2 * job.y - 1 if job.loss == "logistic" else job.y
    for alpha in alphas:
        penalty = penalties.L1(alpha) if job.ratio == 1 else penalties.L1_plus_L2(alpha, job.ratio)
        x = solver.solve(job.a, y, fit, penalty, x.copy(), job.a @ x[:-1] + x[-1])[0]
        yield x[:-1], x[-1]


task: Callable[[int], Any]


def run_task(fold: int) -> Any:
    return task(fold)


def by_hand(walk: Walk, job: Job) -> Answer:
    """Cross-validation for a solver that has only a path. The forked workers inherit the data, and the compiled code."""
    global task
    alphas = job.penalties()

    def errors(fold: int) -> Any:
        if fold == FOLDS:
            return list(walk(job, alphas))
        held = np.arange(len(job.y)) % FOLDS == fold
        test = job.rows(held)
        return [test.error(test.a @ x + intercept) for x, intercept in walk(job.rows(~held), alphas)]
    task = errors
    with multiprocessing.get_context("fork").Pool(CORES) as pool:
        *folds, whole = pool.map(run_task, range(FOLDS + 1), chunksize=1)
    answer: Answer = whole[int(np.nanargmin(np.mean(folds, axis=0)))]
    return answer


def lacks(peer: str, job: Job) -> bool:
    """Celer is left to dense data, whose columns are centered, since its logistic loss has no intercept. Glum alone has the amounts."""
    if peer == "glum" or job.loss in ("gamma", "tweedie"):
        return peer != "glum" or job.loss not in ("gamma", "tweedie")
    return {"glmnet": False, "sklearn": job.loss == "poisson" or job.kind == "grouped", "skglm": job.loss == "multinomial",
            "celer": job.loss == "multinomial" or scipy.sparse.issparse(job.a) or job.kind == "net"}[peer]


def main(peer: str, path: str, loss: str, kind: str) -> dict[str, Any]:
    warnings.simplefilter("ignore")
    data = np.load(path)
    if "x" in data:
        job = Job(np.asfortranarray(data["x"]), data["y"], loss, kind)
    else:
        shape = len(data["y"]), len(data["starts"]) - 1
        job = Job(scipy.sparse.csc_matrix((data["values"], data["rows"], data["starts"]), shape), data["y"], loss, kind)
    if lacks(peer, job):
        return {"seconds": float("inf"), "note": "n/a"}
    if peer == "glmnet":
        return glmnet(job)
    whole = glum if peer == "glum" else sklearn
    walk, small = {"celer": celer, "skglm": skglm}.get(peer), replace(job, a=job.a[:, :20]).rows(slice(200))
    if walk:
        list(walk(small, small.penalties()))
    else:
        whole(small)
    began = time.perf_counter()
    x, intercepts = by_hand(walk, job) if walk else whole(job)
    seconds = time.perf_counter() - began
    return {"seconds": seconds, "coefficients": np.atleast_2d(x).tolist(), "intercepts": np.ravel(intercepts).tolist()}


if __name__ == "__main__":
    print(json.dumps(main(*sys.argv[1:])))

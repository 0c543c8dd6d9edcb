"""One timed run of a peer, printed as JSON. `seconds` leaves out reading and converting the data.

  peers.py sklearn|celer|glmnet|glmnet-path DATA.npy PENALTY TOL    the lasso, on z-scores with the target last
  peers.py liblinear DATA.libsvm PENALTY TOL                        l1 logistic regression
  peers.py pandas FILE.csv

`penalized` is fw's objective plus PENALTY times the l1 norm, at the peer's answer.
"""
import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

Array = np.ndarray

GLMNET = """
a <- commandArgs(TRUE); m <- as.integer(a[2]); n <- as.integer(a[3]); lambda <- as.numeric(a[4])
suppressMessages(library(glmnet)); glmnet.control(fdev = 0, devmax = 1)
d <- matrix(readBin(a[1], "double", m * (n + 1)), m); x <- d[, 1:n]; y <- d[, n + 1]
lambdas <- if (a[6] == "glmnet") lambda else exp(seq(log(max(abs(crossprod(x, y))) / m), log(lambda), length.out = 20))
fit <- function(x) glmnet(x, y, lambda = lambdas, standardize = FALSE, intercept = FALSE, thresh = as.numeric(a[5]), maxit = 1e8)
invisible(fit(x[, 1:10]))
seconds <- system.time(f <- fit(x))[[3]]
writeBin(c(seconds, as.numeric(f$beta[, length(lambdas)])), a[1])
"""


def glmnet(kind: str, data: Array, alpha: float, tol: float) -> tuple[float, Array]:
    with tempfile.TemporaryDirectory() as folder:
        path, program = Path(folder) / "data", Path(folder) / "fit.R"
        data.T.tofile(path)
        program.write_text(GLMNET)
        subprocess.run(["Rscript", *map(str, (program, path, len(data), data.shape[1] - 1, alpha, tol, kind))], check=True)
        out = np.fromfile(path)
    return out[0], out[1:]


def lasso(kind: str, path: str, penalty: float, tol: float) -> dict[str, float]:
    from sklearn.linear_model import Lasso
    data = np.load(path)
    a, y = np.asfortranarray(data[:, :-1]), data[:, -1].copy()
    if kind == "sklearn":
        model = Lasso(alpha=penalty / len(y), fit_intercept=False, tol=tol, max_iter=10**6, copy_X=False)
        began = time.perf_counter()
        x = model.fit(a, y, check_input=False).coef_
        seconds = time.perf_counter() - began
    elif kind == "celer":
        from celer import celer_path
        began = time.perf_counter()
        x = celer_path(a, y, "lasso", alphas=np.array([penalty / len(y)]), tol=tol, max_iter=1000, prune=True)[1][:, 0]
        seconds = time.perf_counter() - began
    else:
        seconds, x = glmnet(kind, data, penalty / len(y), tol)
    return {"seconds": seconds, "penalized": np.sum((a @ x - y) ** 2) / 2 + penalty * np.abs(x).sum()}


def liblinear(path: str, penalty: float, tol: float) -> dict[str, float]:
    from liblinearutil import parameter, problem, train
    from sklearn.datasets import load_svmlight_file
    a, y = load_svmlight_file(path)
    y = np.where(y == y.max(), 1, -1)
    rows = [dict(zip((a.indices[lo:hi] + 1).tolist(), a.data[lo:hi].tolist())) for lo, hi in zip(a.indptr, a.indptr[1:])]
    data, options = problem(y.tolist(), rows), parameter(f"-s 6 -q -c {1 / (penalty * len(y))!r} -e {tol!r}")
    began = time.perf_counter()
    model = train(data, options)
    seconds = time.perf_counter() - began
    x = np.array(model.get_decfun()[0]) * model.get_labels()[0]
    return {"seconds": seconds, "penalized": np.logaddexp(0, -y * (a @ x)).mean() + penalty * np.abs(x).sum()}


def read(path: str) -> dict[str, float]:
    import pandas
    began = time.perf_counter()
    pandas.read_csv(path)
    return {"seconds": time.perf_counter() - began}


def main(kind: str, path: str, *numbers: str) -> dict[str, float]:
    if kind == "pandas":
        return read(path)
    penalty, tol = map(float, numbers)
    return liblinear(path, penalty, tol) if kind == "liblinear" else lasso(kind, path, penalty, tol)


if __name__ == "__main__":
    print(json.dumps(main(*sys.argv[1:])))

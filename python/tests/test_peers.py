"""The path and the elastic net against glmnet, and the losses for amounts against glum."""
import os
import shutil
import subprocess

import numpy as np
import pytest
from glum import GeneralizedLinearRegressor, TweedieDistribution
from scipy import sparse
from sklearn.model_selection import PredefinedSplit

from frankwolfe import Classifier, Regressor

GLMNET = """
a <- commandArgs(TRUE); suppressMessages(library(glmnet)); d <- as.matrix(read.table(a[1]))
f <- cv.glmnet(d[, -(1:2)], d[, 1], foldid = d[, 2], family = a[3], alpha = as.numeric(a[4]), lambda = scan(a[2], quiet = TRUE),
               thresh = 1e-13)
write.table(cbind(f$cvm, t(as.matrix(coef(f$glmnet.fit)))), row.names = FALSE, col.names = FALSE)
"""


@pytest.fixture
def glmnet(tmp_path):
    """Returns cv.glmnet's error at each of some falling penalties, and its intercept and coefficients there."""
    if not shutil.which("Rscript"):
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)("it needs R with glmnet")

    def run(X, y, folds, family, ratio, lambdas):
        np.savetxt(tmp_path / "data", np.c_[y, folds + 1, X])
        np.savetxt(tmp_path / "lambdas", lambdas)
        (tmp_path / "fit.R").write_text(GLMNET)
        out = subprocess.check_output(["Rscript", "fit.R", "data", "lambdas", family, str(ratio)], cwd=tmp_path, text=True)
        table = np.loadtxt(out.splitlines())
        return table[:, 0], table[:, 1:]
    return run


def sample(rows, columns, family):
    g = np.random.default_rng(rows)
    X = g.normal(size=(rows, columns)) + g.normal(size=(rows, 1))
    score = X[:, :6] @ [1, -1, 0.5, -0.5, 0.3, -0.3]
    y = {"gaussian": 40 * (score + g.normal(size=rows)), "binomial": score + g.logistic(size=rows) > 0,
         "poisson": g.poisson(np.exp(score / 2))}[family]
    return X * np.geomspace(0.1, 10, columns), y, np.arange(rows) % 5


def estimator(family, **settings):
    if family == "binomial":
        return Classifier(**settings)
    return Regressor(loss="poisson" if family == "poisson" else "squared", **settings)


@pytest.mark.parametrize(("rows", "columns", "family"), [(80, 200, "gaussian"), (600, 20, "gaussian"), (300, 40, "binomial"),
                                                         (300, 40, "poisson")])
@pytest.mark.parametrize("ratio", [None, 0.3])
def test_the_path_and_the_net_are_glmnets(glmnet, rows, columns, family, ratio):
    X, y, folds = sample(rows, columns, family)
    model = estimator(family, l1_ratio=ratio, cv=PredefinedSplit(folds)).fit(X, y)
    path = model.path_
    held = path["lambda"] > 1e-3 * path["lambda"][0]
    errors, fits = glmnet(X, y, folds, family, ratio or 1, path["lambda"][held])
    ours = path["coef"].reshape(len(held), -1)[held]
    assert held.sum() > 5 and np.abs((ours - fits[:, 1:]) * X.std(axis=0)).max() < 2e-3 * np.abs(ours * X.std(axis=0)).max()
    if ratio:
        own = path["error"][held] ** 2 if family == "gaussian" else path["error"][held] * (2 if family == "binomial" else 1)
        assert own[1:] == pytest.approx(errors[1:], 0.04)  # glmnet standardizes each fold by itself
        chosen = model.penalty_["glmnet"]
        fine = np.sort(np.r_[chosen["lambda"], path["lambda"][0] * np.geomspace(1, 1e-3, 60)])[::-1]
        errors, _ = glmnet(X, y, folds, family, ratio, fine)
        assert chosen["alpha"] == pytest.approx(ratio) and errors[fine == chosen["lambda"]] < 1.01 * errors.min()


@pytest.mark.parametrize(("loss", "power"), [("gamma", None), ("tweedie", None), ("tweedie", 1.05), ("tweedie", 1.9999)])
@pytest.mark.parametrize("unit", [1e-4, 1, 1e7])
@pytest.mark.parametrize("ratio", [None, 0.5])
def test_amounts_are_glums(loss, power, unit, ratio):
    g, exponent = np.random.default_rng(0), 2 if loss == "gamma" else power or 1.5
    X, years, weights = g.normal(size=(500, 12)), g.uniform(0.2, 1, 500), g.integers(1, 4, 500)
    X = (X - np.average(X, 0, weights)) / np.sqrt(np.cov(X.T, fweights=weights, bias=True).diagonal())
    y = g.gamma(2, years * np.exp(X[:, :3] @ [0.5, -0.3, 0.2])) * (1 if loss == "gamma" else g.poisson(0.7, 500))
    for form in np.array, sparse.csr_array:
        ours = Regressor(loss=loss, power=power, l1_ratio=ratio, rtol=1e-9).fit(form(X), unit * y, weights, exposure=years)
        penalty = ours.penalty_["sklearn"]
        theirs = GeneralizedLinearRegressor(family=TweedieDistribution(exponent), link="log", gradient_tol=1e-7,
                                            alpha=penalty["alpha"] / unit ** (2 - exponent), l1_ratio=penalty["l1_ratio"])
        theirs.fit(X, y, weights, np.log(years))
        assert ours.status_ == "converged" and ours.coef_ == pytest.approx(theirs.coef_, abs=2e-4)
        assert ours.predict(X, exposure=years) == pytest.approx(unit * theirs.predict(X, offset=np.log(years)), 2e-3)

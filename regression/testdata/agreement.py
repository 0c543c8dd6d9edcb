"""Prints, as JSON, fits by scikit-learn and SciPy for the tests to compare with."""
import json
from typing import Any

import numpy as np
from scipy.optimize import lsq_linear, minimize
from sklearn.datasets import load_breast_cancer, load_diabetes
from sklearn.linear_model import Lasso, LogisticRegression, Ridge

Array = np.ndarray
Fit = dict[str, Any]


def penalized(model: Any, x: Array, y: Array, p: int, loss: str) -> Fit:
    """Fits on z-scores. The norm of the solution is the radius of the matching constraint."""
    unit, shift = (1.0, 0.0) if loss == "logistic" else (y.std(), y.mean())
    model.fit((x - x.mean(0)) / x.std(0), (y - shift) / unit)
    scaled = model.coef_.ravel()
    coefficients = scaled * unit / x.std(0)
    intercept = shift + unit * np.ravel(model.intercept_)[0] - coefficients @ x.mean(0)
    return {"Loss": loss, "Set": f"l{p}", "Radius": np.linalg.norm(scaled, p),
            "Coefficients": coefficients.tolist(), "Intercept": intercept}


def simplex(x: Array, y: Array) -> Fit:
    """SLSQP needs well-scaled variables, so it solves for the weights times the columns' norms."""
    unit = np.linalg.norm(y) / np.linalg.norm(x, axis=0)
    a, b = x * unit / np.linalg.norm(y), y / np.linalg.norm(y)
    result = minimize(
        lambda v: (np.sum((a @ v - b) ** 2), 2 * (a @ v - b) @ a), np.ones(len(unit)) / unit.sum(), jac=True,
        method="SLSQP", bounds=[(0, None)] * len(unit), options={"ftol": 1e-16, "maxiter": 10000},
        constraints={"type": "eq", "fun": lambda v: v @ unit - 1, "jac": lambda v: unit})
    return {"Set": "simplex", "Coefficients": (result.x * unit).tolist()}


def box(x: Array, y: Array, bound: float) -> Fit:
    result = lsq_linear(x, y, bounds=(-bound / 2, bound), method="bvls", tol=1e-15)
    return {"Set": "box", "Lower": [-bound / 2], "Upper": [bound], "Coefficients": result.x.tolist()}


def main() -> None:
    tables = []
    for (x, y), bound in ((load_diabetes(return_X_y=True, scaled=False), 3), (load_breast_cancer(return_X_y=True), 0.5)):
        y = y.astype(float)
        fits = [penalized(Lasso(alpha=a, tol=1e-14, max_iter=10**6), x, y, 1, "squared") for a in (0.1, 0.003)]
        fits += [penalized(Ridge(alpha=a), x, y, 2, "squared") for a in (1000, 1)]
        fits += [simplex(x, y), box(x, y, bound)]
        if y.max() == 1:
            fits.append(penalized(LogisticRegression(C=1, solver="newton-cg", tol=1e-6), x, y, 2, "logistic"))
            lasso = LogisticRegression(penalty="l1", C=0.1, solver="saga", tol=1e-11, max_iter=10**6, random_state=0)
            fits.append(penalized(lasso, x, y, 1, "logistic"))
        tables.append({"X": x.tolist(), "Y": y.tolist(), "Fits": fits})
    print(json.dumps(tables))


if __name__ == "__main__":
    main()

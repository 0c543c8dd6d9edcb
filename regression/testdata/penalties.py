"""Prints, as JSON, penalized fits by scikit-learn with their arguments and scores, and its LassoCV's errors on low-noise tables."""
import json
from typing import Any

import numpy as np
from sklearn import metrics
from sklearn.datasets import load_breast_cancer, load_diabetes, load_linnerud, load_wine
from sklearn.linear_model import ElasticNet, LassoCV, LogisticRegression, PoissonRegressor

Array = np.ndarray


def quality(model: Any, z: Array, y: Array, loss: str) -> dict[str, float]:
    if loss in ("squared", "poisson"):
        guess = model.predict(z)
        deviance = {"Deviance": metrics.mean_poisson_deviance(y, guess)} if loss == "poisson" else {}
        return {"RMSE": metrics.mean_squared_error(y, guess) ** 0.5, "R2": metrics.r2_score(y, guess), **deviance}
    p = model.predict_proba(z)
    area = metrics.roc_auc_score(y, p[:, 1] if loss == "logistic" else p, multi_class="ovr")
    return {"Accuracy": model.score(z, y), "LogLoss": metrics.log_loss(y, p), "AUC": area}


def fit(model: Any, data: tuple[Array, Array], loss: str, share: float) -> dict[str, Any]:
    x, y = data
    z = (x - x.mean(0)) / x.std(0)
    model.fit(z, y)
    alpha = 1 / (len(y) * model.C) if hasattr(model, "C") else model.alpha
    scaled, b = np.atleast_2d(model.coef_) / (y.std() if loss == "squared" else 1), np.atleast_2d(model.coef_) / x.std(0)
    p, ridge = (1, alpha * (1 - share) * (len(y) if loss == "squared" else 1)) if share else (2, 0)
    return {"Name": f"{loss} {share}", "X": x.tolist(), "Y": y.tolist(), "B": np.c_[model.intercept_ - b @ x.mean(0), b].tolist(),
            "Penalty": {"SklearnAlpha": alpha, "L1Ratio": share, "C": 1 / (len(y) * alpha)}, "Quality": quality(model, z, y, loss),
            "Options": {"Loss": loss, "Set": f"l{p}", "Radius": np.linalg.norm(scaled.ravel(), p), "Ridge": ridge}}


def low_noise(seed: int) -> dict[str, Any]:
    g = np.random.default_rng(seed)
    x, truth = g.normal(size=(260, 60)), np.zeros(60)
    truth[g.choice(60, 2, replace=False)] = g.uniform(0.5, 3, 2) * g.choice([-1, 1], 2)
    y = x @ truth + 0.01 * g.normal(size=260)
    guess = LassoCV(cv=5).fit(x[:60], y[:60]).predict(x[60:])
    return {"X": x.tolist(), "Y": y.tolist(), "Quality": {"RMSE": metrics.mean_squared_error(y[60:], guess) ** 0.5}}


def main() -> None:
    def net(c: float, share: float) -> Any:
        return LogisticRegression(penalty="elasticnet", C=c, l1_ratio=share, solver="saga", tol=1e-11, max_iter=10**6, random_state=0)
    chins, body = load_linnerud(return_X_y=True)
    print(json.dumps({"Fits": [
        fit(ElasticNet(alpha=0.5, l1_ratio=0.6, tol=1e-14), load_diabetes(return_X_y=True, scaled=False), "squared", 0.6),
        fit(PoissonRegressor(alpha=2, tol=1e-12), (body, chins[:, 0]), "poisson", 0),
        fit(net(0.05, 0.5), load_breast_cancer(return_X_y=True), "logistic", 0.5),
        fit(net(0.05, 0.7), load_wine(return_X_y=True), "multinomial", 0.7),
    ], "LowNoise": [low_noise(seed) for seed in range(20)]}))


if __name__ == "__main__":
    main()

"""Redraws Figure 1 of Wirth, Peña and Pokutta (2025): least squares on the Boston data (Harrison and Rubinfeld, 1978), on an ℓ2 ball."""
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np

import frankwolfe

data = np.loadtxt(Path(__file__).parents[2] / "cmd/fw/internal/paper/boston.csv", delimiter=",", skiprows=1)
data = (data - data.mean(0)) / data.std(0)
A, y = data[:, :-1], data[:, -1]
fun, jac = (lambda x: np.sum((A @ x - y) ** 2) / 2), (lambda x: (A @ x - y) @ A)
figure, panels = plt.subplots(2, 3, figsize=(12, 7), layout="constrained")
for row, (place, factor) in zip(panels, (("exterior", 0.5), ("interior", 1.5)), strict=True):
    ball = frankwolfe.sets.LpBall(A.shape[1], 2, factor * float(np.linalg.norm(np.linalg.lstsq(A, y)[0])))
    optimum = frankwolfe.minimize(fun, ball, jac=jac, rtol=1e-12).fun
    for label, g in (("g = 2", lambda t: 2), ("g = 4", lambda t: 4), ("g = 2 + log(t + 1)", lambda t: 2 + np.log(t + 1))):
        run = frankwolfe.minimize(fun, ball, jac=jac, step=g, tol=0, iterations=100_000, trace=True).trace
        measures = {"gap": run.gap, "primaldual": run.primaldual, "subopt": run.objective - optimum}
        for panel, (name, values) in zip(row, measures.items(), strict=True):
            panel.loglog(run.t + 1, np.minimum.accumulate(values).clip(1e-12), label=label)
            panel.set(title=f"relative {place}", xlabel="t + 1", ylabel=f"least {name} so far")
panels[0, 0].legend()
figure.savefig("figure1.png")

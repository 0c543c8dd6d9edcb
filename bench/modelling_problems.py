"""The problems of modelling.py, each as a user would state it for us and for CVXPY. A scale multiplies its size."""
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint
from scipy.special import expit

from frankwolfe import sets


class Problem(NamedTuple):
    ours: dict[str, Any]  # the arguments of minimize
    theirs: Callable[[Any], Any]  # makes a problem, given the module cvxpy


PROBLEMS: dict[str, Callable[[int], Problem]] = {}


def problem(make: Callable[[int], Problem]) -> Callable[[int], Problem]:
    PROBLEMS[make.__name__] = make
    return make


def stated(n: int, model: Callable[[Any, Any], tuple[Any, list[Any]]]) -> Callable[[Any], Any]:
    """Returns the maker of a problem in n variables, whose model gives the objective and the constraints."""
    def make(cp: Any) -> Any:
        objective, constraints = model(cp, cp.Variable(n))
        return cp.Problem(cp.Minimize(objective), constraints)
    return make


def differences(n: int, order: int) -> Any:
    stencil = np.diff(np.eye(order + 1), order, axis=0)[0]
    return sparse.diags_array(list(stencil), offsets=list(range(order + 1)), shape=(n - order, n)).tocsr()


@problem
def utility(scale: int) -> Problem:
    """The log utility of flows that each use five links near each other."""
    rng, flows, links = np.random.default_rng(0), 10_000 * scale, 3_000 * scale
    used = (np.arange(flows)[:, None] * links // flows + rng.integers(0, 40, (flows, 5))) % links
    load = sparse.csr_array((np.ones(used.size), (used.ravel(), np.arange(used.size) // 5)))
    worth, capacity = rng.lognormal(size=flows), rng.uniform(1, 10, links)
    ours = {"fun": lambda x: (-worth @ np.log(x), -worth / x), "jac": True, "x0": np.full(flows, 0.01), "bounds": Bounds(0, np.inf),
            "constraints": LinearConstraint(load, ub=capacity)}
    return Problem(ours, stated(flows, lambda cp, x: (-worth @ cp.log(x), [load @ x <= capacity])))


@problem
def balancing(scale: int) -> Problem:
    """The weights of most entropy that give a sample seven means, in mixed units."""
    rng, n = np.random.default_rng(0), 20_000 * scale
    table = np.c_[rng.normal(size=(n, 3)), 1000 * rng.lognormal(size=(n, 2)), rng.random((n, 2)) < 0.1]
    means = np.average(table, axis=0, weights=np.exp(0.8 * table[:, 0] + 2 * table[:, 5]))

    def entropy(x: Any) -> Any:
        logs = np.log(n * x)
        return x @ logs, logs + 1
    ours = {"fun": entropy, "jac": True, "set": sets.Simplex(n), "x0": np.full(n, 1 / n),
            "constraints": LinearConstraint(table.T, means, means)}
    # Clarabel fails unless the columns are standardized, and the weights have a mean of 1.
    scores = (table - means) / table.std(axis=0)
    return Problem(ours, stated(n, lambda cp, x: (-cp.sum(cp.entr(x)) / n, [cp.sum(x) == n, scores.T @ x == 0])))


@problem
def convex_curve(scale: int) -> Problem:
    """The convex curve that is likeliest to be the logarithm of some counts' means."""
    n = 2000 * scale
    counts, bends = np.random.default_rng(0).poisson(np.exp(0.3 * np.linspace(-3, 3, n) ** 2)), differences(n, 2)
    ours = {"fun": lambda x: (np.exp(x).sum() - counts @ x, np.exp(x) - counts), "jac": True, "x0": np.ones(n),
            "constraints": LinearConstraint(bends, 0)}
    return Problem(ours, stated(n, lambda cp, x: (cp.sum(cp.exp(x)) - counts @ x, [bends @ x >= 0])))


@problem
def ordered_logistic(scale: int) -> Problem:
    """A logistic regression whose coefficients must rise."""
    rng, rows, n = np.random.default_rng(0), 3000 * scale, 300
    table = rng.normal(size=(rows, n)) + rng.normal(size=(rows, 1))
    signed = table * np.sign(table @ np.linspace(-0.3, 0.3, n) + rng.logistic(size=rows))[:, None]

    def loss(x: Any) -> Any:
        margins = signed @ x
        return np.logaddexp(0, -margins).mean(), -expit(-margins) @ signed / rows
    ours = {"fun": loss, "jac": True, "x0": np.zeros(n), "constraints": LinearConstraint(differences(n, 1), 0)}
    return Problem(ours, stated(n, lambda cp, x: (cp.sum(cp.logistic(-signed @ x)) / rows, [cp.diff(x) >= 0])))


def path(n: int, with_hessian: bool) -> Problem:
    """The path of least bending that passes through three of every 60 points."""
    bend = differences(n, 2) / 0.01
    fixed = sparse.eye_array(n, format="csr")[np.isin(np.arange(n) % 60, (0, 20, 59))]
    heights = np.resize([0, 0.8, 1, 1, 0.8, 0], fixed.shape[0])
    hessian = bend.T @ bend if with_hessian else (bend.T @ bend).toarray()

    def bending(x: Any) -> Any:
        pull = hessian @ x
        return np.sum((bend @ x) ** 2) / 2 if with_hessian else x @ pull / 2, pull
    ours = {"fun": bending, "jac": True, "hess": hessian if with_hessian else None, "bounds": Bounds(-1, 1),
            "constraints": LinearConstraint(fixed, heights, heights)}
    return Problem(ours, stated(n, lambda cp, x: (cp.sum_squares(bend @ x) / 2, [x >= -1, x <= 1, fixed @ x == heights])))


PROBLEMS["smooth_path"] = lambda scale: path(60 * scale, with_hessian=False)
PROBLEMS["long_path"] = lambda scale: path(6000 * scale, with_hessian=True)


@problem
def sectors(scale: int) -> Problem:
    """The least risk of a long-only portfolio of ten factors, with a floor on its return and a cap on each of 11 sectors."""
    rng, n = np.random.default_rng(0), 3000 * scale
    loadings, own, mean = 0.1 * rng.normal(size=(n, 10)), rng.uniform(0.01, 0.1, n), rng.uniform(0, 0.2, n)
    sector = np.eye(11)[:, rng.integers(0, 11, n)]

    def risk(x: Any) -> Any:
        pull = loadings @ (x @ loadings) + own * x
        return x @ pull / 2, pull
    ours = {"fun": risk, "jac": True, "set": sets.Simplex(n),
            "constraints": [LinearConstraint(mean, 0.15), LinearConstraint(sector, ub=0.11)]}
    return Problem(ours, stated(n, lambda cp, x: ((cp.sum_squares(loadings.T @ x) + own @ cp.square(x)) / 2,
                                                  [x >= 0, cp.sum(x) == 1, mean @ x >= 0.15, sector @ x <= 0.11])))

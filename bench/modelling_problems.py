"""The problems of modelling.py, each as a user would state it for us and for CVXPY. A scale multiplies its size."""
from collections.abc import Callable
from importlib import metadata
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint
from scipy.special import expit

from frankwolfe import Abs, Hinge, sets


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


class Market:
    """Assets that move with ten factors, and by themselves."""

    def __init__(self, n: int) -> None:
        rng = np.random.default_rng(0)
        self.loadings, self.own, self.mean = 0.1 * rng.normal(size=(n, 10)), rng.uniform(0.01, 0.1, n), rng.uniform(0, 0.2, n)
        self.sector, self.held = np.eye(11)[:, rng.integers(0, 11, n)], rng.dirichlet(np.ones(n))

    def risk(self, x: Any) -> Any:
        """Returns half the variance, and its gradient."""
        pull = self.loadings @ (x @ self.loadings) + self.own * x
        return x @ pull / 2, pull

    def their_risk(self, cp: Any, x: Any) -> Any:
        return (cp.sum_squares(self.loadings.T @ x) + self.own @ cp.square(x)) / 2


@problem
def sectors(scale: int) -> Problem:
    """The least risk of a long-only portfolio, with a floor on its return and a cap on each of 11 sectors."""
    n = 3000 * scale
    m = Market(n)
    ours = {"fun": m.risk, "jac": True, "set": sets.Simplex(n),
            "constraints": [LinearConstraint(m.mean, 0.15), LinearConstraint(m.sector, ub=0.11)]}
    return Problem(ours, stated(n, lambda cp, x: (m.their_risk(cp, x), [x >= 0, cp.sum(x) == 1, m.mean @ x >= 0.15, m.sector @ x <= 0.11])))


def trading(n: int, gross: float | None) -> Problem:
    """Return less risk and the cost of trading: long only or, within a gross exposure, short too."""
    m, aversion, cost = Market(n), 500, 0.01

    def smooth(x: Any) -> Any:
        risk, pull = m.risk(x)
        return aversion * risk - m.mean @ x, aversion * pull - m.mean
    ours = {"fun": smooth, "jac": True, "terms": [Abs(b=m.held, weights=cost)], "set": sets.Simplex(n)}
    if gross:
        ours |= {"set": sets.LpBall(n, 1, gross), "constraints": LinearConstraint(np.ones(n), 1, 1)}
    return Problem(ours, stated(n, lambda cp, x: (aversion * m.their_risk(cp, x) - m.mean @ x + cost * cp.norm1(x - m.held),
                                                  [cp.sum(x) == 1, cp.norm1(x) <= gross if gross else x >= 0])))


PROBLEMS["trading_costs"] = lambda scale: trading(3000 * scale, None)
PROBLEMS["long_and_short"] = lambda scale: trading(3000 * scale, 1.6)


@problem
def cvar(scale: int) -> Problem:
    """The least mean loss on the worst 5% of 8,000 days, with the real prices of 20 shares. The last variable is the value at risk."""
    prices = metadata.distribution("skfolio").locate_file("skfolio/datasets/data/sp500_dataset.csv.gz")
    returns = pd.read_csv(str(prices), index_col=0).pct_change().to_numpy()[-8000:]
    days, n = returns.shape
    last = np.r_[np.zeros(n), 1]
    ours = {"fun": lambda x: (x[-1], last), "jac": True, "set": sets.Product(sets.Simplex(n), sets.Box([-np.inf], [np.inf])),
            "terms": [Hinge(-np.c_[returns, np.ones(days)], weights=1 / (0.05 * days))]}
    return Problem(ours, stated(n + 1, lambda cp, x: (x[n] + cp.sum(cp.pos(-returns @ x[:n] - x[n])) / (0.05 * days),
                                                      [x[:n] >= 0, cp.sum(x[:n]) == 1])))


@problem
def volatility(scale: int) -> Problem:
    """The most return at a volatility of 2%, under the dense covariance of a sample."""
    rng, n = np.random.default_rng(1), 500 * scale
    m = Market(n)
    covariance = np.cov(m.loadings @ rng.normal(size=(10, 2 * n)) + np.sqrt(m.own)[:, None] * rng.normal(size=(n, 2 * n)))
    ours = {"fun": lambda x: (-m.mean @ x, -m.mean), "jac": True,
            "set": sets.Intersection(sets.Simplex(n), sets.Ellipsoid(covariance, radius=0.02))}
    root = np.linalg.cholesky(covariance).T
    return Problem(ours, stated(n, lambda cp, x: (-m.mean @ x, [x >= 0, cp.sum(x) == 1, cp.norm(root @ x) <= 0.02])))


@problem
def quantile(scale: int) -> Problem:
    """The regression for the quantile 0.9, on 5,000 rows of 10 columns."""
    rng, rows, level = np.random.default_rng(0), 5000 * scale, 0.9
    table = np.c_[np.ones(rows), rng.normal(size=(rows, 9))]
    y, sums = table @ rng.normal(size=10) + rng.standard_t(3, rows), table.sum(axis=0)
    # A residual r costs level·r + max(−r, 0).
    ours = {"fun": lambda x: (level * (y.sum() - sums @ x), -level * sums), "jac": True, "terms": [Hinge(table, y)]}
    return Problem(ours, stated(10, lambda cp, x: (level * (y.sum() - sums @ x) + cp.sum(cp.pos(table @ x - y)), [])))


@problem
def denoising(scale: int) -> Problem:
    """The logarithms of the means of 10,000 counts, with a price on their total variation."""
    rng, n = np.random.default_rng(0), 10_000 * scale
    counts = rng.poisson(np.repeat(rng.uniform(2, 30, n // 250), 250))
    ours = {"fun": lambda x: (np.exp(x).sum() - counts @ x, np.exp(x) - counts), "jac": True, "terms": [Abs(differences(n, 1), weights=30)]}
    return Problem(ours, stated(n, lambda cp, x: (cp.sum(cp.exp(x)) - counts @ x + 30 * cp.norm1(cp.diff(x)), [])))

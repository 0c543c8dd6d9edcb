"""Problems in awkward units, functions that are not defined everywhere, and SciPy's conventions."""
import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, OptimizeResult, OptimizeWarning, linprog
from scipy.special import xlogy

from frankwolfe import ConvergenceWarning, minimize, sets

pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")


def squares(a, y):
    return lambda x: (np.sum((a @ x - y) ** 2), 2 * (a @ x - y) @ a)


def entropy(x):
    return xlogy(x, x).sum(), np.log(x) + 1


@pytest.mark.parametrize("method", ["auto", "blended"])
def test_a_share_beside_money(method):
    problem = {"fun": lambda x: (x[0] / 1e9 + x[1] ** 2, np.array([1e-9, 2 * x[1]])), "set": sets.Box([1e9, 0], [2e9, 1]),
               "jac": True, "method": method}
    r = minimize(**problem, constraints=LinearConstraint([[0, 1]], 0.6))
    assert r.status == "converged" and r.fun == pytest.approx(1.36, 2e-6) and r.x[1] == pytest.approx(0.6, 2e-6)
    with pytest.raises(ValueError, match="^the set is empty"):
        minimize(**problem, constraints=LinearConstraint([[0, 1], [0, 1]], [0.6, -np.inf], [np.inf, 0.4]))


@pytest.mark.filterwarnings("ignore::frankwolfe.ConvergenceWarning")
@pytest.mark.parametrize("degree", [1, 2, 3])
def test_a_trend_in_calendar_years(degree):
    g = np.random.default_rng(8)
    t = g.uniform(2000, 2020, 100)
    y = (t - 2010) ** 2 + g.normal(size=100)
    best = np.linalg.lstsq(np.vander(t - 2010, degree + 1), y)[1][0]
    r = minimize(squares(np.vander(t, degree + 1), y), jac=True, bounds=[(None, None)] * (degree + 1), iterations=10_000)
    assert r.lower_bound <= best * (1 + 1e-8) and (r.status != "converged" or r.fun == pytest.approx(best, 2e-6))


@pytest.mark.parametrize("start", [0, 1e-8, 1, 1e6])
def test_a_tiny_answer_from_any_start(start):
    u = np.linspace(1, 2, 80)
    a = np.exp(-0.5 * ((u[:, None] - [1.2, 1.5, 1.8]) / 0.1) ** 2)
    y = a @ [1e-8, 3e-8, 5e-9] + 1e-9 * np.random.default_rng(0).normal(size=80)
    r = minimize(squares(a, y), jac=True, bounds=[(0, None)] * 3, x0=np.full(3, start))
    assert r.status == "converged" and r.x == pytest.approx(np.linalg.lstsq(a, y)[0], rel=1e-3, abs=0)


@pytest.mark.filterwarnings("ignore::frankwolfe.ConvergenceWarning")
@pytest.mark.parametrize("seed", range(8))
def test_rounding_at_a_perfect_fit_is_no_alarm(seed):
    g = np.random.default_rng(seed)
    b, weights = 1000 * g.normal(size=(8, 4)), g.dirichlet(np.ones(4))
    y = b @ weights
    q, c = b.T @ b, b.T @ y
    r = minimize(lambda x: (x @ q @ x / 2 - c @ x + y @ y / 2, q @ x - c), jac=True, bounds=[(0, None)] * 4,
                 constraints=LinearConstraint(np.ones(4), 1, 1), iterations=3000)
    assert not r.not_convex and not r.not_smooth and abs(r.lower_bound) < 1e-6 and r.x == pytest.approx(weights, abs=1e-6)


def test_an_overflow_means_a_shorter_step():
    g = np.random.default_rng(0)
    a = np.c_[np.ones(60), g.uniform(5, 3500, 60)]
    y = g.poisson(np.exp(a @ [2, 0.001]))
    r = minimize(lambda b: (np.exp(a @ b).sum() - y @ a @ b, (np.exp(a @ b) - y) @ a), jac=True, bounds=[(None, None)] * 2, x0=np.zeros(2))
    assert r.status == "converged" and r.x == pytest.approx([2.063, 0.00099], 1e-2)


@pytest.mark.parametrize("method", ["auto", "vanilla", "away", "fully-corrective", "decomposition-invariant"])
def test_an_entropy_needs_no_start_and_no_domain(method):
    r = minimize(entropy, sets.Simplex(6), jac=True, method=method, rtol=1e-3)
    assert r.status == "converged" and r.lower_bound <= -np.log(6) + 1e-15 and r.fun == pytest.approx(-np.log(6), 1e-3)


def test_a_loaded_die():
    r = minimize(entropy, sets.Simplex(6), jac=True, constraints=LinearConstraint(np.arange(1, 7), 4.5, 4.5))
    assert r.status == "converged" and r.fun == pytest.approx(-1.613581, 3e-6)


@pytest.mark.parametrize("where", [
    {"set": sets.CappedSimplex([1, 0, 1, 1])}, {"set": sets.Transport([0.5, 0.5], [1, 0]), "cells": 2},
    {"set": sets.Polytope(4, A=[[0, 1, 0, 0]], b=[0], A_eq=[[1, 1, 1, 1]], b_eq=[1], lower=0)},
    {"set": sets.Hull(np.eye(4)[[0, 2, 3]])}, {"set": sets.Hull(np.eye(4)[[0, 2, 3]]), "x0": [0.2, 0, 0.3, 0.5]},
    {"set": sets.Simplex(4), "constraints": LinearConstraint([0, 1, 0, 0], 0, 0)},
    {"bounds": [(0, 1), (0, 0), (0, 1), (0, 1)], "constraints": LinearConstraint(np.ones(4), 1, 1)},
])
def test_an_entropy_where_a_coordinate_must_be_0(where):
    cells = where.get("cells", 3)
    r = minimize(entropy, jac=True, **{name: value for name, value in where.items() if name != "cells"})
    assert r.status == "converged" and r.fun == pytest.approx(-np.log(cells), 3e-6)


@pytest.mark.parametrize("p", [1, 2])
def test_a_function_that_needs_the_bounds_beside_its_set(p):
    c, held = np.random.default_rng(0).uniform(size=50) ** 4 - 0.3, np.full(50, 0.02)
    near = sets.WeightedL1(np.ones(50), held, 1) if p == 1 else sets.LpBall(50, 2, 0.3)
    r = minimize(lambda w: (np.sum(w**1.5) - c @ w, 1.5 * w**0.5 - c), near, jac=True, bounds=Bounds(0, 1), x0=held)
    smooth = minimize(lambda w: (np.sum(abs(w) ** 1.5) - c @ w, 1.5 * np.sign(w) * abs(w) ** 0.5 - c), near, jac=True, bounds=Bounds(0, 1))
    assert r.status == "converged" and r.x.min() >= 0 and r.fun == pytest.approx(smooth.fun, 1e-5)
    assert r.multipliers == pytest.approx(smooth.multipliers, abs=2e-2)


def test_bounds_of_an_integer_hull_as_milp_takes_them():
    def nearest(bounds, n=2):
        hull = sets.IntegerHull(LinearConstraint(np.ones(n), ub=99), bounds)
        return minimize(lambda x: ((x - 2) @ (x - 2) + 1, 2 * (x - 2)), hull, jac=True).x
    assert nearest(([0, 0], [5, 5])) == pytest.approx([2, 2], abs=1e-2)
    assert nearest(([0, 3, 0], 5), 3) == pytest.approx([2, 3, 2], abs=1e-2)
    assert nearest(((0, 1), (3, 5))) == pytest.approx([1, 3], abs=1e-2)
    with pytest.raises(ValueError, match="ambiguous"):
        nearest(([0, 1], [3, 5]))


@pytest.mark.parametrize("dear", [1e12, 1e32])
def test_routes_that_a_cost_forbids(dear):
    cost, supply, demand = np.random.default_rng(1).random((6, 6)) * 100, [0.1, 0.2, 0.2, 0.3, 0.1, 0.1], [0.3, 0.1, 0.1, 0.15, 0.15, 0.2]
    margins = np.r_[np.kron(np.eye(3), np.ones(3)), np.kron(np.ones(3), np.eye(3))]
    best = sum(linprog(cost[part, part].ravel(), A_eq=margins, b_eq=supply[part] + demand[part]).fun for part in (slice(3), slice(3, 6)))
    cost[:3, 3:] = cost[3:, :3] = dear
    r = minimize(lambda x: (cost.ravel() @ x, cost.ravel()), sets.Transport(supply, demand), jac=True)
    assert r.status == "converged" and r.fun == pytest.approx(best, 1e-9) and r.lower_bound == pytest.approx(best, 1e-6)


@pytest.mark.parametrize("where", [{"bounds": [(-5, 5)] * 10}, {"bounds": [(None, None)] * 10}, {"set": sets.LpBall(10, 2, 9)}])
def test_a_hidden_corner_is_named(where):
    g = np.random.default_rng(0)
    smooth = squares(g.normal(size=(30, 10)), g.normal(size=30))
    with pytest.warns(ConvergenceWarning, match="corners"):
        r = minimize(lambda x: (smooth(x)[0] + 5 * abs(x).sum(), smooth(x)[1] + 5 * np.sign(x)), jac=True, **where)
    assert r.not_smooth and "corners" in r.message


def test_options_and_callbacks_as_in_scipy(capsys):
    problem = {"fun": squares(np.diag([1, 30, 900]), np.ones(3)), "jac": True, "bounds": [(-1, 2)] * 3}
    points, records = [], []
    with pytest.warns(ConvergenceWarning), pytest.warns(OptimizeWarning, match="eps"):
        r = minimize(**problem, options={"maxiter": 3, "eps": 1, "disp": True}, callback=lambda xk: points.append(xk.copy()))
    assert r.nit == 3 and r.message in capsys.readouterr().out
    assert np.array(points).shape == (4, 3) and (points[-1] == r.x).all() and type(2 * points[0]) is np.ndarray
    assert points[-1].fun == dict(points[-1])["fun"] == r.fun
    minimize(**problem, callback=lambda intermediate_result: records.append(intermediate_result))
    assert isinstance(records[0], OptimizeResult)

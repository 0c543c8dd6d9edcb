"""Piecewise-linear terms and smooth convex limits, against closed forms and SciPy's own solvers."""
import numpy as np
import pytest
from scipy import optimize, sparse
from scipy.optimize import LinearConstraint, NonlinearConstraint
from sklearn.exceptions import ConvergenceWarning
from sklearn.linear_model import QuantileRegressor

from frankwolfe import Abs, Hinge, minimize, sets


def near(wish):
    return lambda x: ((x - wish) @ (x - wish) / 2, x - wish)


def check(r, optimum):
    assert r.status == "converged"
    assert r.lower_bound <= optimum + 1e-9 * abs(optimum)
    assert r.fun == pytest.approx(optimum, 3e-6)


def ball(radius, **more):
    return NonlinearConstraint(lambda x: x @ x, -np.inf, radius**2, jac=lambda x: 2 * x, **more)


@pytest.mark.parametrize("first", [True, False])
def test_a_limit_on_risk_with_cash(first):
    mean, risk = np.array([0.01, 0.05, 0.09]), sets.Ellipsoid(np.diag([0, 0.01, 0.04]), radius=0.05)
    both = sets.Intersection(risk, sets.Simplex(3)) if first else sets.Intersection(sets.Simplex(3), risk)
    r = minimize(lambda x: (-mean @ x, -mean), both, jac=True)
    check(r, -0.01 - 0.05 * np.hypot(0.04 / 0.1, 0.08 / 0.2))


@pytest.mark.parametrize("method", ["auto", "blended"])
@pytest.mark.parametrize("around", [sets.Box(np.full(20, -9), np.full(20, 9)), sets.LpBall(20, 2, 30), sets.LpBall(20, 3, 30)])
def test_a_trading_cost_thresholds_softly(around, method):
    wish, held = np.random.default_rng(0).normal(size=(2, 20))
    best = held + np.sign(wish - held) * np.maximum(np.abs(wish - held) - 0.7, 0)
    r = minimize(near(wish), around, jac=True, terms=[Abs(b=held, weights=0.7)], method=method)
    check(r, near(wish)(best)[0] + 0.7 * np.abs(best - held).sum())
    assert r.x == pytest.approx(best, abs=1e-2) and not len(r.multipliers)


def test_a_cost_on_a_ball_that_binds():
    wish = 3 * np.random.default_rng(1).normal(size=30)
    best = np.sign(wish) * np.maximum(np.abs(wish) - 1, 0)
    best /= np.linalg.norm(best)
    check(minimize(near(wish), sets.LpBall(30, 2, 1), jac=True, terms=Abs()), near(wish)(best)[0] + np.abs(best).sum())


@pytest.mark.parametrize("form", [np.array, sparse.csr_array])
def test_quantile_regression_is_scikit_learns(form):
    g = np.random.default_rng(0)
    table = g.normal(size=(300, 4)) * [1, 1e4, 1e-3, 1]
    y = table @ [1, 1e-4, 1e3, 0] + g.standard_t(3, 300)
    left = y - QuantileRegressor(quantile=0.8, alpha=0, fit_intercept=False).fit(table, y).predict(table)
    r = minimize(None, terms=[Hinge(form(table), y, 0.2), Hinge(form(-table), -y, 0.8)])
    check(r, np.maximum(0.8 * left, -0.2 * left).sum())


def test_limits_and_rows_have_their_multipliers_in_the_given_order():
    wish = np.array([3.0, 4, 2])
    given = [ball(1), LinearConstraint([[0, 0, 1]], ub=0), ball(2)]
    r = minimize(near(wish), jac=True, constraints=given, rtol=1e-10)
    check(r, 10)
    assert r.x == pytest.approx([0.6, 0.8, 0], abs=1e-6) and r.multipliers == pytest.approx([2, 2, 0], abs=1e-4)


def test_a_vector_of_limits_is_slsqps():
    g = np.random.default_rng(0)
    tilts, cost = g.normal(size=(3, 6)), g.normal(size=6)
    limits = NonlinearConstraint(lambda x: np.exp(tilts @ x) + x @ x, -np.inf, 3, jac=lambda x: np.exp(tilts @ x)[:, None] * tilts + 2 * x)
    theirs = optimize.minimize(lambda x: (cost @ x, cost), np.zeros(6), jac=True, constraints=limits, method="SLSQP", tol=1e-13)
    r = minimize(lambda x: (cost @ x, cost), jac=True, x0=np.zeros(6), constraints=limits)
    check(r, theirs.fun)


@pytest.mark.parametrize("hess", [None, lambda x, weights: 2 * weights[0] * sparse.eye_array(len(x))])
@pytest.mark.parametrize("around", [sets.LpBall(50, np.inf, 2), sets.LpBall(50, 3, 2)])
def test_a_limit_on_any_set(around, hess):
    wish = np.random.default_rng(0).normal(size=50)
    r = minimize(near(wish), around, jac=True, constraints=ball(1, hess=hess))
    check(r, (np.linalg.norm(wish) - 1) ** 2 / 2)


def test_a_frontier_of_limits_resumes():
    g = np.random.default_rng(0)
    mean, held, covariance = g.uniform(0, 0.2, 40), g.dirichlet(np.ones(40)), np.cov(0.2 * g.normal(size=(40, 25)))

    def solve(risk, **more):
        within = sets.Intersection(sets.Simplex(40), sets.Ellipsoid(covariance, radius=risk))
        return minimize(lambda x: (-mean @ x, -mean), within, jac=True, terms=Abs(b=held, weights=0.01), **more)
    last = solve(0.05)
    for risk in 0.0505, 0.051, 0.08:
        last = solve(risk, resume=last)
        assert last.status == "converged" and last.fun == pytest.approx(solve(risk).fun, 3e-6)


def test_a_limit_that_is_not_convex_loses_the_bound():
    outside = NonlinearConstraint(lambda x: -x @ x, -np.inf, -1, jac=lambda x: -2 * x)
    with pytest.warns(ConvergenceWarning, match="NonlinearConstraint is not convex"):
        r = minimize(near(np.array([0.1, 0.2])), sets.LpBall(2, np.inf, 2), jac=True, constraints=outside)
    assert r.status != "converged" and r.lower_bound == -np.inf


def test_limits_that_leave_no_point():
    with pytest.raises(ValueError, match="empty"):
        minimize(near(np.zeros(4)), sets.Simplex(4), jac=True, constraints=ball(0.4))


@pytest.mark.parametrize(("arguments", "message"), [
    ({"constraints": NonlinearConstraint(np.sum, 0, 1, jac=np.ones_like)}, "no lower limit"),
    ({"constraints": NonlinearConstraint(np.sum, -np.inf, 1)}, "needs a function as its jac"),
    ({"terms": [Abs(weights=-1)]}, "would not be convex"),
    ({"terms": [Abs(np.ones((2, 5)))]}, "5 columns, for 3 variables"),
    ({"terms": [Abs(b=[1, 2])]}, "2 entries in b, for 3 rows"),
    ({"terms": [Abs(b=np.nan)]}, "NaN|finite"),
    ({"terms": [np.abs]}, "a list of Abs and Hinge"),
])
def test_refusals(arguments, message):
    with pytest.raises(ValueError, match=message):
        minimize(near(np.zeros(3)), sets.Simplex(3), jac=True, **arguments)

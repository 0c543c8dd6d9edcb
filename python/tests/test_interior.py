"""Smooth functions under linear constraints: the calls that they take, Hessians, and warm starts."""
import pickle

import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, OptimizeResult, lsq_linear
from scipy.special import expit

from frankwolfe import minimize, sets


def differences(n, order):
    return sparse.csr_array(np.diff(np.eye(n), order, axis=0))


def check(r, calls):
    assert r.status == "converged" and r.method == "interior-point" and r.nfev < calls


def test_log_utility_meets_its_dual():
    g, flows, links = np.random.default_rng(0), 10_000, 3_000
    used = (np.arange(flows)[:, None] * links // flows + g.integers(0, 40, (flows, 5))) % links
    load = sparse.csr_array((np.ones(used.size), (used.ravel(), np.arange(used.size) // 5)))
    worth, capacity = g.lognormal(size=flows), g.uniform(1, 10, links)
    r = minimize(lambda x: (-worth @ np.log(x), -worth / x), jac=True, x0=np.full(flows, 0.01), bounds=Bounds(0, np.inf),
                 constraints=LinearConstraint(load, ub=capacity))
    check(r, 200)
    dual = worth @ (1 - np.log(worth / (r.multipliers @ load))) - r.multipliers @ capacity
    assert r.lower_bound <= dual * (1 + 1e-12) and r.fun == pytest.approx(dual, 1e-6)


def test_entropy_balancing_finds_the_tilt():
    g, n = np.random.default_rng(0), 20_000
    table = np.c_[g.normal(size=(n, 3)), 1000 * g.lognormal(size=(n, 2)), g.random((n, 2)) < 0.1]
    best = np.exp(0.8 * table[:, 0] + 2 * table[:, 5])
    best /= best.sum()
    r = minimize(lambda x: (x @ np.log(n * x), np.log(n * x) + 1), sets.Simplex(n), jac=True,
                 constraints=LinearConstraint(table.T, best @ table, best @ table))
    check(r, 100)
    assert r.lower_bound <= best @ np.log(n * best) + 1e-12 and r.fun == pytest.approx(best @ np.log(n * best), 1e-6)


def test_a_convex_curve_through_counts():
    n = 2000
    counts, bends = np.random.default_rng(0).poisson(np.exp(0.3 * np.linspace(-3, 3, n) ** 2)), differences(n, 2)
    r = minimize(lambda x: (np.exp(x).sum() - counts @ x, np.exp(x) - counts), jac=True, x0=np.ones(n),
                 constraints=LinearConstraint(bends, 0))
    check(r, 200)
    means = counts - r.multipliers @ bends
    assert r.fun == pytest.approx(means @ (1 - np.log(means)), 1e-6) and r.multipliers.max() <= 0


def test_ordered_coefficients():
    g = np.random.default_rng(0)
    table = g.normal(size=(3000, 300)) + g.normal(size=(3000, 1))
    signed = table * np.sign(table @ np.linspace(-0.3, 0.3, 300) + g.logistic(size=3000))[:, None]
    r = minimize(lambda x: (np.logaddexp(0, -signed @ x).mean(), -expit(-signed @ x) @ signed / 3000), jac=True, x0=np.zeros(300),
                 constraints=LinearConstraint(differences(300, 1), 0))
    check(r, 400)
    assert r.fun == pytest.approx(0.34858067, 1e-6)  # as Clarabel finds


def test_a_path_of_least_bending():
    bend, ends = differences(60, 2) / 0.01, [0, 1, 0.8]
    r = minimize(lambda x: (np.sum((bend @ x) ** 2) / 2, bend @ x @ bend), jac=True, bounds=[(-1, 1)] * 60,
                 constraints=LinearConstraint(np.eye(60)[[0, -1, 20]], ends, ends))
    check(r, 200)
    assert r.fun == pytest.approx(0.341560976, 1e-6)


N = 300
BEND, DATA = differences(N, 2), np.sin(np.linspace(0, 9, N))
HESSIAN = sparse.eye_array(N) + BEND.T @ BEND


def rising(top=0.5, **more):
    def fit(x):
        return np.sum((x - DATA) ** 2) / 2 + np.sum((BEND @ x) ** 2) / 2, HESSIAN @ x - DATA
    return minimize(fit, jac=True, bounds=Bounds(-np.inf, top), constraints=LinearConstraint(differences(N, 1), 0), **more)


@pytest.mark.parametrize("hess", [
    HESSIAN, HESSIAN.tocoo(), HESSIAN.toarray(), sparse.triu(HESSIAN), lambda x: HESSIAN, lambda x: HESSIAN.toarray(),
])
def test_a_hessian_in_each_form(hess):
    r = rising(hess=hess)
    check(r, 25)
    # The same problem, in the falls from the top.
    falls = -np.triu(np.ones((N, N)))
    best = lsq_linear(np.r_[falls, BEND @ falls], np.r_[DATA - 0.5, np.zeros(N - 2)], (0, np.inf), "bvls").cost
    assert r.fun == pytest.approx(best, 1e-6) and r.lower_bound <= best + 1e-9


@pytest.mark.parametrize("hess", [HESSIAN.diagonal(), lambda x: np.ones(N), np.zeros(N), -HESSIAN, 1e6 * HESSIAN])
def test_a_wrong_hessian_never_gives_a_wrong_answer(hess):
    r = rising(hess=hess)
    assert r.status == "converged" and r.fun == pytest.approx(rising().fun, 2e-6)


@pytest.mark.parametrize("hess, says", [
    (np.eye(3), "hess has the shape"), (lambda x: np.ones(3), "hess has the shape"), ("2-point", "not a str"),
    (np.full(N, np.nan), "the Hessian"), (lambda x: None, "not a NoneType"),
])
def test_a_bad_hessian_is_refused(hess, says):
    with pytest.raises(ValueError, match=says):
        rising(hess=hess)


def test_resume():
    first = pickle.loads(pickle.dumps(rising(0.1)))
    assert "memory" not in repr(first) and rising(0.1, resume=first).nfev <= 8
    warm, cold = rising(0.101, resume=first), rising(0.101)
    assert warm.fun == pytest.approx(cold.fun, 2e-6) and 2 * warm.nfev <= cold.nfev
    assert rising(0.101, resume=OptimizeResult(x=first.x)).fun == pytest.approx(cold.fun, 2e-6)
    with pytest.raises(ValueError, match="only one of"):
        rising(resume=first, x0=first.x)
    with pytest.raises(ValueError, match="resume must be an earlier result"):
        rising(resume=first.x)


def test_resume_on_a_plain_set():
    def near(radius, **more):
        return minimize(lambda x: (np.sum((x - DATA) ** 2), 2 * (x - DATA)), sets.LpBall(N, 2, radius), jac=True, **more)
    assert near(0.9, resume=near(1)).fun == pytest.approx((np.linalg.norm(DATA) - 0.9) ** 2, 1e-6)


def test_keep_feasible():
    def barrier(x):
        assert x[0] <= 0.3 * (1 + 1e-9)
        return x[1] ** 2 + abs(0.3 - x[0]) ** 1.5, np.array([-1.5 * abs(0.3 - x[0]) ** 0.5, 2 * x[1]])
    limit = LinearConstraint([1, 0], ub=0.3, keep_feasible=True)
    r = minimize(barrier, sets.Simplex(2), jac=True, constraints=limit)
    assert r.status == "converged" and r.fun == pytest.approx(0.49, 1e-6) and r.multipliers == pytest.approx([1.4], 0.02)
    with pytest.raises(ValueError, match="keep to the rows"):
        minimize(barrier, sets.LpBall(2, 2, 1), jac=True, constraints=limit)

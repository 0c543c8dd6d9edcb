"""Bounds hold on the whole set, and each constraint that was given has its multiplier."""
import numpy as np
import pytest
from scipy.optimize import LinearConstraint

from frankwolfe import minimize, sets


def valley(x):
    across, along = x[0] - x[1] - 0.1, (x[0] + x[1]) / 1e8 - 1
    weights = np.arange(2, len(x))
    value = 10 + across**2 + along**2 + weights @ (x[2:] - 0.3) ** 2
    return value, np.r_[2 * across + 2e-8 * along, -2 * across + 2e-8 * along, 2 * weights * (x[2:] - 0.3)]


@pytest.mark.parametrize("n, more", [(4, {"constraints": LinearConstraint([0, 0, 1, 1], ub=5)}), (300, {})])
def test_a_far_optimum_is_found_and_proven(n, more):
    r = minimize(valley, jac=True, bounds=[(None, None)] * n, **more)
    assert r.status == "converged" and r.lower_bound <= 10 and r.fun == pytest.approx(10, 1e-6) and r.region is None


def test_too_many_free_variables_are_a_success_that_says_why():
    weights = np.linspace(1, 2, 2000)
    r = minimize(lambda x: (1 + weights @ np.cosh(x - weights), weights * np.sinh(x - weights)), jac=True, bounds=[(None, None)] * 2000)
    assert r.status == "stationary" and r.success and r.lower_bound == -np.inf and "600 variables" in r.message
    assert r.fun == pytest.approx(1 + weights.sum(), 1e-6) and (r.region[0] < weights).all() and (weights < r.region[1]).all()


def test_a_row_is_not_lost_in_rounding():
    c = np.array([0.0, -1])
    r = minimize(lambda x: (c @ x, c), jac=True, bounds=[(1, 2), (-1, 1)], constraints=LinearConstraint([1e9, 1e-8], ub=1e9))
    assert r.status == "converged" and r.fun == pytest.approx(0, abs=1e-9) and r.lower_bound <= 0


@pytest.mark.parametrize("where", [
    {"set": sets.Polytope(2, A=[[1, 2]], b=[2], lower=[0, 0])},
    {"bounds": [(0, None)] * 2, "constraints": LinearConstraint([1, 2], ub=2)},
])
def test_multipliers_however_a_row_is_stated(where):
    r = minimize(lambda x: (-x.sum(), -np.ones(2)), jac=True, **where)
    assert r.multipliers == pytest.approx([1]) and r.reduced_costs == pytest.approx([0, 1], abs=1e-6)


def test_a_limit_that_allows_one_point():
    variance, returns = np.array([0.25, 0.39, 0.14]) ** 2, np.array([0.19, 0.08, 0.1])
    allowed = sets.Intersection(sets.Simplex(3), sets.Ellipsoid(np.diag(variance), radius=np.sum(1 / variance) ** -0.5))
    r = minimize(lambda x: (-returns @ x, -returns), allowed, jac=True)
    assert r.status == "converged" and r.x == pytest.approx(1 / variance / np.sum(1 / variance), abs=1e-3)

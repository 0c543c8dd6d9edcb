import itertools

import numpy as np
import pytest
import scipy.sparse
from scipy.optimize import Bounds, LinearConstraint, linprog
from scipy.sparse.linalg import aslinearoperator

from frankwolfe import ConvergenceWarning, minimize, sets

TARGET = np.array([0.9, 0.4, -0.3, 0.1])
SECTOR = np.array([[1e3, 1e3, 0, 0]])


def distance(x, target=TARGET):
    return np.sum((x - target) ** 2) / 2, x - target


@pytest.mark.parametrize("constraints", [
    LinearConstraint(SECTOR, ub=700), [LinearConstraint(scipy.sparse.csc_array(SECTOR), 0, 700)], (aslinearoperator(SECTOR), None, 700),
    (SECTOR[0], 700, 700),
])
def test_a_simplex_with_a_sector_limit(constraints):
    r = minimize(distance, sets.Simplex(4), jac=True, constraints=constraints)
    best = np.array([0.6, 0.1, 0, 0.3])
    assert r.status == "converged" and r.lower_bound <= distance(best)[0] == pytest.approx(r.fun, 2e-6)
    assert r.x == pytest.approx(best, abs=1e-3) and r.multipliers == pytest.approx([0.5e-3], 1e-2)
    assert (SECTOR @ r.x)[0] - 700 <= r.constr_violation + 1e-12 < 1e-3


@pytest.mark.parametrize("bounds", [Bounds(0, 0.5), [(0, 0.5)] * 4, [(None, 0.5), (None, None), (0, None), (0, 1)], (0, 0.5)])
@pytest.mark.parametrize("around", [None, sets.LpBall(4, 2, 5)])
def test_scipys_bounds(bounds, around):
    r = minimize(distance, around, jac=True, x0=np.ones(4), bounds=bounds)
    assert r.success and r.x == pytest.approx([0.5, 0.4, 0, 0.1], abs=1e-3)


def test_constraints_alone():
    r = minimize(distance, jac=True, constraints=LinearConstraint(np.ones(4), 0, 0))
    assert r.success and r.x == pytest.approx(TARGET - TARGET.mean(), abs=1e-3)


def test_linear_programs_agree_with_linprog():
    rng = np.random.default_rng(0)
    for _ in range(10):
        a, c = rng.normal(size=(8, 20)) * 10.0 ** rng.integers(-4, 5, (8, 1)), rng.normal(size=20)
        b = a @ rng.random(20)
        r = minimize(lambda x, c: (c @ x, c), jac=True, args=(c,), bounds=(0, 1), constraints=LinearConstraint(a, ub=b))
        best = linprog(c, a, b, bounds=(0, 1)).fun
        assert r.success and r.lower_bound <= best + 1e-9 and r.fun == pytest.approx(best, 1e-5)


def test_no_point_meets_them():
    a = np.array([[1.0, 1, 0, 0], [0, 0, 1, 1]])
    with pytest.raises(ValueError, match="no point meets") as caught:
        minimize(distance, sets.Simplex(4), jac=True, constraints=LinearConstraint(a, 0.6))
    y = caught.value.multipliers
    assert (y <= 0).all() and (y @ a).min() > 0.6 * y.sum()


def test_a_limit_names_the_violation():
    with pytest.warns(ConvergenceWarning, match="constraints are missed"):
        assert not minimize(distance, sets.Simplex(4), jac=True, constraints=(SECTOR, 700, 700), iterations=1, method="blended").success


@pytest.mark.parametrize("given, message", [
    ({"constraints": {"type": "eq"}}, "must be a LinearConstraint"), ({"constraints": (np.ones(3), 0, 1)}, "3 columns, for 4"),
    ({"constraints": (SECTOR, [0, 0], 1)}, "2 bounds, where 1"), ({"bounds": [1, 2, 3]}, "a pair"),
    ({"constraints": (SECTOR, 2, 1)}, "row 0"), ({"constraints": (SECTOR * np.nan, 0, 1)}, "NaN"),
])
def test_bad_constraints(given, message):
    with pytest.raises(ValueError, match=message):
        minimize(distance, sets.Simplex(4), jac=True, **given)


def test_an_intersection():
    r = minimize(distance, sets.Intersection(sets.Simplex(4), sets.Box(0, [0.5] * 4)), jac=True)
    assert r.success and r.x == pytest.approx([0.5, 0.4, 0, 0.1], abs=2e-3) and r.x.max() - 0.5 <= r.constr_violation < 1e-5


def test_calls_are_counted():
    counts = dict.fromkeys(("nfev", "njev", "noracle"), 0)

    def counted(name, function):
        def call(x):
            counts[name] += 1
            return function(x)
        return call
    corners = sets.Oracle(4, counted("noracle", lambda g: np.eye(4)[g.argmin()]))
    for more in ({}, {"method": "lazy"}, {"constraints": (SECTOR, 0, 700)}):
        counts.update(dict.fromkeys(counts, 0))
        r = minimize(counted("nfev", lambda x: distance(x)[0]), corners, jac=counted("njev", lambda x: x - TARGET), rtol=1e-3, **more)
        assert {name: r[name] for name in counts} == counts


@pytest.fixture(scope="module")
def knapsack():
    rng = np.random.default_rng(1)
    weights, target = rng.integers(3, 30, (2, 10)), rng.random(10)
    points = np.array([p for p in itertools.product((0.0, 1.0), repeat=10) if (weights @ p <= 55).all()])
    best = minimize(distance, sets.Hull(points), jac=True, args=(target,), rtol=1e-10).fun
    return LinearConstraint(weights, ub=55), target, best


def test_an_integer_hull_is_that_of_its_points(knapsack):
    rows, target, best = knapsack
    r = minimize(distance, sets.IntegerHull(rows, Bounds(0, 1), 1), jac=True, args=(target,))
    assert r.success and r.lower_bound <= best == pytest.approx(r.fun, 2e-6)
    assert minimize(distance, sets.IntegerHull(rows, Bounds(0, 1), 0), jac=True, args=(target,)).fun < 0.99 * best


def test_lazy_methods_spare_the_solver(knapsack):
    rows, target, _ = knapsack
    plain, lazy = (minimize(distance, sets.IntegerHull(rows, (0, 1)), jac=True, args=(target,), method=method, rtol=3e-3)
                   for method in ("blended", "lazy-blended"))
    assert lazy.success and lazy.noracle < plain.noracle / 2


def test_the_solvers_gap_is_in_the_bound(knapsack):
    rows, target, best = knapsack
    with pytest.warns(ConvergenceWarning):
        r = minimize(distance, sets.IntegerHull(rows, (0, 1), options={"mip_rel_gap": 10}), jac=True, args=(target,), iterations=50)
    assert r.lower_bound <= best < r.fun


@pytest.mark.parametrize("hull", [lambda: sets.IntegerHull((np.full(4, 2), 1, 1)), lambda: sets.IntegerHull((np.ones(4), 1, None))])
def test_an_empty_or_unbounded_hull(hull):
    with pytest.raises(ValueError, match="bounded and have a point"):
        minimize(distance, hull(), jac=True, args=(TARGET + 5,))

import warnings

import numpy as np
import pytest
import scipy.optimize

from frankwolfe import ConvergenceWarning, minimize, sets

TARGET = np.array([0.9, 0.4, -0.3, 0.1])
METHODS = """vanilla auto away pairwise blended lazy lazy-blended fully-corrective decomposition-invariant block-coordinate
    stochastic variance-reduced momentum primal-averaging""".split()


def distance(x, target=TARGET):
    return np.sum((x - target) ** 2) / 2, x - target


def corner(gradient):
    return np.eye(len(gradient))[np.argmin(gradient)]


@pytest.mark.parametrize("make, nearest", [
    (lambda: sets.LpBall(4, 2, 0.5), 0.5 * TARGET / np.linalg.norm(TARGET)),
    (lambda: sets.LpBall(4, np.inf, 0.35), [0.35, 0.35, -0.3, 0.1]),
    (lambda: sets.Simplex(4), [0.75, 0.25, 0, 0]),
    (lambda: sets.Oracle(4, corner), [0.75, 0.25, 0, 0]),
    (lambda: sets.Hull(np.eye(4)), [0.75, 0.25, 0, 0]),
    (lambda: sets.Polytope(4, A_eq=np.ones((1, 4)), b_eq=[1], lower=0), [0.75, 0.25, 0, 0]),
    (lambda: sets.UnitSimplex(4, 5), [0.9, 0.4, 0, 0.1]),
    (lambda: sets.CappedSimplex([0.5] * 4), [0.5, 0.4, 0, 0.1]),
    (lambda: sets.Box(np.zeros(4), np.inf), [0.9, 0.4, 0, 0.1]),
    (lambda: sets.WeightedL1(np.ones(4), radius=0.5), [0.5, 0, 0, 0]),
    (lambda: sets.OrderedL1(np.ones(4), 0.5), [0.5, 0, 0, 0]),
    (lambda: sets.KSparse(4, 1, 0.5), [0.5, 0, 0, 0]),
    (lambda: sets.KNormBall(4, 4, 0.5), [0.5, 0, 0, 0]),
    (lambda: sets.GroupL1(list("abbc"), 0.3), [0.3, 0, 0, 0]),
    (lambda: sets.Ellipsoid(4 * np.eye(4)), 0.5 * TARGET / np.linalg.norm(TARGET)),
    (lambda: sets.Birkhoff(2), [0.725, 0.275, 0.275, 0.725]),
    (lambda: sets.NuclearBall(1, 4, 0.5), 0.5 * TARGET / np.linalg.norm(TARGET)),
    (lambda: sets.Spectraplex(2), [0.9, 0.05, 0.05, 0.1]),
    (lambda: sets.Spectrahedron(2, 3), [0.9, 0.05, 0.05, 0.1]),
    (lambda: sets.Fantope(2, 1), [0.9, 0.05, 0.05, 0.1]),
    (lambda: sets.Product(sets.Oracle(2, corner), sets.Box([0, 0], 1)), [0.75, 0.25, 0, 0.1]),
])
def test_every_set(make, nearest):
    result = minimize(distance, make(), jac=True, tol=1e-10)
    assert result.success and result.lower_bound <= distance(np.array(nearest))[0] + 1e-12
    np.testing.assert_allclose(result.x, nearest, atol=1e-4)


@pytest.mark.parametrize("method", METHODS)
def test_every_method(method):
    def some(x, rows):
        return np.bincount(rows, minlength=4) * (x - TARGET)
    result = minimize(distance, sets.Box(np.zeros(4), 0.5), jac=True, method=method, tol=1e-2, terms=4, term_jac=some)
    assert result.success and result.lower_bound <= 0.125 + 1e-12 <= result.fun + 2e-12


@pytest.mark.parametrize("step", ["log", 2, 4.5, "line-search", "short", "adaptive"])
def test_every_step(step):
    assert minimize(distance, sets.LpBall(4, 2, 0.5), jac=True, step=step, lipschitz=1).success


def test_any_g_follows_the_algorithm():
    def g(t):
        return 2 + np.sqrt(t)
    x, values = np.array([0.5, 0, 0, 0]), []
    for t in range(21):
        value, gradient = distance(x, -TARGET)
        values.append(value)
        x = x + g(t) / (t + g(t)) * (-0.5 * gradient / np.linalg.norm(gradient) - x)
    run = minimize(distance, sets.LpBall(4, 2, 0.5), jac=True, args=(-TARGET,), step=g, tol=0, iterations=20, trace=True)
    np.testing.assert_allclose(run.trace.objective, values, rtol=1e-12)
    assert run.trace.t.tolist() == list(range(21)) and isinstance(run, scipy.optimize.OptimizeResult)


def test_domain_callback_and_limit():
    def stop(iterate):
        if iterate.nit == 2:
            raise StopIteration
    weights = np.array([1.0, 2, 5])
    problem = {"fun": lambda x: -weights @ np.log(x), "set": sets.Simplex(3), "jac": lambda x: -weights / x,
               "domain": lambda x: x.min() > 0}
    np.testing.assert_allclose(minimize(**problem, rtol=1e-10).x, weights / 8, atol=1e-5)
    assert minimize(**problem, callback=stop).nit == 2
    with pytest.warns(ConvergenceWarning):
        assert minimize(**problem, iterations=1).status == "iteration_limit"


@pytest.mark.parametrize("where", ["jac", "fun", "oracle", "step", "callback"])
@pytest.mark.parametrize("error", [ZeroDivisionError("own"), KeyboardInterrupt(), GeneratorExit(), SystemExit(3)])
def test_an_exception_comes_back_as_itself(where, error):
    def fail(_):
        raise error
    parts = {"fun": lambda x: distance(x)[0], "jac": lambda x: distance(x)[1], "oracle": corner, where: fail}
    with pytest.raises(type(error)) as caught:
        minimize(set=sets.Oracle(4, parts.pop("oracle")), **parts)
    assert caught.value is error


def test_a_function_may_itself_minimize():
    def squared_distance(x):
        return distance(x, minimize(distance, sets.Simplex(4), jac=True, args=(x,), tol=1e-14).x)
    assert minimize(squared_distance, sets.LpBall(4, 2, 0.1), jac=True).x == pytest.approx([0.05] * 4, abs=1e-3)


def test_bad_input():
    ball = sets.LpBall(4, 2)
    for message, attempt in {
        "convex only": lambda: sets.LpBall(4, 0.5), "may have": lambda: sets.Birkhoff(10**9), "n must be": lambda: sets.Simplex(2.5),
        "symmetric": lambda: sets.Ellipsoid(np.ones((2, 3))), "gradient jac": lambda: minimize(np.sum, ball),
        "must return 4 real": lambda: minimize(np.sum, ball, jac=lambda x: x[:2]), "1 real number": lambda: minimize(print, ball, jac=abs),
        "finite": lambda: minimize(np.sum, ball, jac=lambda x: x * np.nan),
        "outside the set": lambda: minimize(np.sum, ball, jac=abs, x0=[9] * 4),
        "has 2 entries": lambda: minimize(np.sum, ball, jac=abs, x0=[0, 0]),
        "A1": lambda: minimize(distance, ball, jac=True, step=lambda t: 1),
        "value and the gradient": lambda: minimize(np.sum, ball, jac=True),
        "terms": lambda: minimize(distance, ball, jac=True, method="stochastic"),
        "empty": lambda: minimize(distance, sets.Box([1] * 4, 0), jac=True),
    }.items():
        with pytest.raises(ValueError, match=message):
            attempt()


@pytest.mark.parametrize("within", [sets.Simplex(3), sets.LpBall(3, 2, 1), sets.Box([0, 0, 0], [1, 1, 1])])
@pytest.mark.parametrize("signs", [(-1, -1, -1), (1, 1, -1)])
def test_a_wrong_gradient_is_no_success(within, signs):
    target = np.array([0.3, -0.1, 0.5])
    with pytest.warns(ConvergenceWarning, match="jac is not the gradient"):
        r = minimize(lambda x: (x - target) @ (x - target), within, jac=lambda x: 2 * (x - target) * signs)
    assert not r.success and r.status == "wrong_gradient" and "jac" in r.message


def test_a_function_that_is_not_convex_warns_unless_it_is_said_to_be():
    def well(x):
        return (x[0] ** 2 - 1) ** 2 + 0.3 * x[0], 4 * x * (x ** 2 - 1) + 0.3
    with pytest.warns(ConvergenceWarning, match="fun is not convex"):
        assert minimize(well, sets.Box([-2], [2]), jac=True, x0=[1.5]).status == "stationary"
    with warnings.catch_warnings(action="error"):
        assert minimize(well, sets.Box([-2], [2]), jac=True, x0=[1.5], nonconvex=True).success


def test_factors_of_a_matrix():
    y = np.random.default_rng(0).normal(size=(60, 40))
    result = minimize(lambda x: (((x - y.ravel()) ** 2).sum() / 2, x - y.ravel()), sets.NuclearBall(60, 40, 30), jac=True)
    u, s, vh = result.factors
    np.testing.assert_allclose((u * s) @ vh, result.x.reshape(60, 40), atol=1e-12)
    values = np.linalg.svd(y, compute_uv=False)[:len(s)]
    np.testing.assert_allclose(s, values - (values.sum() - 30) / len(s), atol=1e-4)


def test_own_set_with_a_projection():
    y = np.random.default_rng(0).normal(size=500)
    cube = sets.Oracle(500, lambda g: g < 0, project=lambda x: x.clip(0, 1))
    result = minimize(lambda x: (((x - y) ** 2).sum() / 2, x - y), cube, jac=True)
    assert (result.status, result.method, result.factors) == ("converged", "projected", None) and result.nit < 10
    np.testing.assert_allclose(result.x, y.clip(0, 1), atol=1e-6)


def test_transport_against_linprog():
    rng = np.random.default_rng(1)
    supply, demand, cost = rng.dirichlet(np.ones(30)), rng.dirichlet(np.ones(45)), rng.normal(size=30 * 45)
    result = minimize(lambda x: (cost @ x, cost), sets.Transport(supply, demand), jac=True)
    sums = np.r_[np.kron(np.eye(30), np.ones(45)), np.kron(np.ones(30), np.eye(45))]
    assert result.success and result.fun == pytest.approx(scipy.optimize.linprog(cost, A_eq=sums, b_eq=np.r_[supply, demand]).fun, rel=1e-8)


def test_braess_from_the_paths_before_the_new_road():
    links, free, slope = np.array([(1, 2), (0, 1), (1, 3), (0, 2), (2, 3)]), np.array([10, 0, 50, 50, 0]), np.array([1, 10, 1, 1, 10])
    result = None
    for roads, flows in ((slice(1, 5), [3, 3, 3, 3]), (slice(5), [2, 4, 2, 2, 4])):
        seen = []
        result = minimize(lambda x, k: (x @ (free[k] + slope[k] * x / 2), free[k] + slope[k] * x), sets.Flows(links[roads], [(0, 3, 6)]),
                          jac=True,
                          args=(roads,), curvature=lambda x, k: slope[k], paths=result and result.paths, rtol=1e-12, callback=seen.append)
        np.testing.assert_allclose(result.x, flows, atol=1e-6)
        np.testing.assert_allclose(result.paths.flows @ result.paths.links, result.x)
    np.testing.assert_allclose(seen[0].x, [0, 3, 3, 3, 3], atol=1e-6)
    with pytest.raises(ValueError, match="no route from node 3 to node 0"):
        minimize(lambda x: (x.sum(), np.ones(5)), sets.Flows(links, [(3, 0, 1)]), jac=True)

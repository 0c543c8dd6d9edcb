"""Program: its answers against SciPy's and against the conditions of optimality, its updates, and its errors."""
import copy
import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import linprog

import frankwolfe
from frankwolfe import InfeasibleError, Program, UnboundedError


def stated(seed, n, m, curved):
    rng = np.random.default_rng(seed)
    a = rng.normal(size=(m, n)) * (rng.random((m, n)) < 8 / n)
    root = rng.normal(size=(n, n)) * (rng.random((n, n)) < 3 / n)
    return {"c": rng.normal(size=n), "A": a, "row_upper": a @ rng.random(n) + rng.random(m), "upper": 2.0,
            "Q": root.T @ root + np.eye(n) if curved else None}


@pytest.mark.parametrize("form", [np.asarray, np.asfortranarray, sparse.csc_matrix, sparse.coo_array])
@pytest.mark.parametrize("n", [6, 450])
def test_a_linear_program_has_scipys_answer_and_prices(form, n):
    p = stated(1, n, n // 2, False)
    ours = Program(**p | {"A": form(p["A"])}).solve(rtol=1e-9)
    theirs = linprog(p["c"], p["A"], p["row_upper"], bounds=(0, 2))
    assert ours.success and ours.lower_bound <= theirs.fun + 1e-9 and ours.fun == pytest.approx(theirs.fun, rel=1e-8)
    np.testing.assert_allclose(ours.duals, theirs.ineqlin.marginals, atol=1e-6)
    np.testing.assert_allclose(ours.multipliers, -theirs.ineqlin.marginals, atol=1e-6)
    np.testing.assert_allclose(ours.reduced_costs, theirs.lower.marginals + theirs.upper.marginals, atol=1e-6)
    np.testing.assert_allclose(ours.activities, p["A"] @ ours.x, atol=1e-12)


@pytest.mark.parametrize("form", [np.asarray, sparse.csr_array])
@pytest.mark.parametrize("n", [10, 400])
def test_each_update_gives_the_optimum_of_the_new_numbers(form, n):
    p, results = stated(2, n, n // 2, True), []
    kept = Program(**p | {"A": form(p["A"]), "Q": form(p["Q"])})
    for seed, names in enumerate([["c"], ["A", "row_upper"], ["Q"], ["c", "Q"], []]):
        changes = {name: stated(seed + 3, n, n // 2, True)[name] for name in names}
        p |= changes
        kept.update(**{name: form(x) if x.ndim == 2 else x for name, x in changes.items()})
        r = kept.solve(rtol=1e-10)
        slope = p["c"] + p["Q"] @ r.x - p["A"].T @ r.duals
        gap = slope @ r.x - np.minimum(0, 2 * slope).sum() + r.duals @ (r.activities - p["row_upper"])
        assert r.status == "converged" and r.duals.max() <= 0 and abs(gap) < 1e-6 and (p["A"] @ r.x <= p["row_upper"] + 1e-9).all()
        results.append((r.x, r.x.copy()))
    assert all((x == then).all() for x, then in results)
    for twin in (copy.deepcopy(kept), pickle.loads(pickle.dumps(kept))):
        assert twin.solve().fun == pytest.approx(r.fun, rel=1e-6)


def test_it_owns_its_numbers():
    c, q = np.array([-2.0, 2.0]), np.eye(2)
    p = Program(c, Q=q, upper=[None, 3])
    c[:], q[:] = 0, 0
    assert p.solve().x.tolist() == pytest.approx([2, 0])
    with pytest.raises(ValueError, match="upper has the shape"):
        p.update(c=[1, 1], upper=[1, 2, 3])
    with pytest.raises(ValueError, match="not convex"):
        p.update(c=[1, 1], Q=-np.eye(2))
    assert p.solve().x.tolist() == pytest.approx([2, 0])


def test_no_optimum_is_an_error_after_which_it_goes_on():
    p = Program([-1, 0], [[1, 1], [1, -1], [0, 1]], [-np.inf, 2, -np.inf], [1, np.inf, 9])
    with pytest.raises(InfeasibleError, match="r0.*r1") as caught:
        p.solve()
    assert isinstance(caught.value, ValueError) and np.flatnonzero(caught.value.multipliers).tolist() == [0, 1]
    p.update(row_upper=np.inf)
    with pytest.raises(UnboundedError, match="x0"):
        p.solve()
    p.update(upper=[5, -1])
    with pytest.raises(InfeasibleError, match="x1"):
        p.solve()
    p.update(upper=5)
    assert p.solve().fun == pytest.approx(-5)


def test_minimize_raises_the_same_errors():
    with pytest.raises(InfeasibleError):
        frankwolfe.minimize(lambda x: (x @ x, 2 * x), jac=True, bounds=[(0, 1)], constraints=([[1]], 2, 3))
    with pytest.raises(UnboundedError):
        frankwolfe.minimize(lambda x: (-x[0], -np.ones(1)), jac=True, bounds=[(0, None)])


@pytest.mark.parametrize(("given", "words"), [
    ({"c": []}, "no variables"), ({"c": [1, np.nan]}, "cost"), ({"c": [[1, 2]]}, "1 dimension"), ({"lower": [0, np.nan]}, "NaN"),
    ({"A": [[1, 2, 3]], "row_upper": 1}, "A has the shape"), ({"A": [[1, np.inf]], "row_upper": 1}, "column 1"),
    ({"A": [[1, 2]]}, "needs row_lower"), ({"row_upper": [1]}, "need A"), ({"Q": [[1, 1], [0, 1]]}, "not symmetric"),
    ({"Q": sparse.csr_array([[1, 1], [0, 1]])}, "not symmetric"), ({"Q": [[1, 2], [2, 1]]}, "not convex"),
    ({"Q": [[1, 0], [np.nan, 1]]}, "NaN"), ({"upper": "a"}, "real numbers"),
])
def test_bad_input_is_named(given, words):
    with pytest.raises(ValueError, match=words):
        Program(**{"c": [1, 2]} | given)


def test_a_limit_warns_and_keeps_its_bound():
    p = stated(4, 200, 100, False)
    with pytest.warns(frankwolfe.ConvergenceWarning):
        cut = Program(**p).solve(iterations=2)
    assert not cut.success and cut.status == "iteration_limit" and cut.lower_bound <= Program(**p).solve().fun
    for name in ("rtol", "time_limit", "threads"):
        with pytest.raises(ValueError, match="(?i)" + name):
            Program(**p).solve(**{name: -1})


def test_threads_may_share_one():
    p = Program(**stated(5, 30, 10, True))
    with ThreadPoolExecutor(4) as pool:
        values = list(pool.map(lambda _: p.solve().fun, range(200)))
    assert max(values) - min(values) < 1e-9

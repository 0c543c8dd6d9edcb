"""What help() shows, and what a long fit does."""
import doctest
import inspect
import re

import numpy as np
import pytest

import frankwolfe
from frankwolfe import Classifier, Imputer, Recommender, Regressor, sets


def public():
    for module in (frankwolfe, sets):
        for thing in (getattr(module, name) for name in module.__all__):
            members = [member for name, member in inspect.getmembers(thing, inspect.isroutine) if not name.startswith("_")]
            yield from (x for x in [thing, *members * inspect.isclass(thing)] if getattr(x, "__module__", "").startswith("frankwolfe"))


@pytest.mark.parametrize("thing", list(public()), ids=lambda thing: thing.__qualname__)
def test_every_parameter_is_explained(thing):
    text = inspect.getdoc(thing)
    section = text.partition("Parameters\n----------\n")[2].partition("\n\n")[0]
    explained = [name for names in re.findall(r"(?m)^(\S[^:\n]*)(?::.*)?\n    \S", section) for name in re.findall(r"\w+", names)]
    assert sorted(explained) == sorted(set(inspect.signature(thing).parameters) - {"self"})
    assert not re.search(r"(?m)^\{\w+\}$", text)
    example = doctest.DocTestParser().get_doctest(text, vars(frankwolfe).copy(), thing.__qualname__, None, 0)
    assert doctest.DocTestRunner().run(example).failed == 0


def test_progress(table, ratings, capsys):
    X, y = table
    for model, data in (Regressor, (X, y)), (Classifier, (X, y > 0)), (Recommender, (ratings,)), (Imputer, (X.mask(X > 2),)):
        quiet = model().fit(*data)
        assert capsys.readouterr() == ("", "")
        assert model(verbose=True).fit(*data).objective_ == quiet.objective_
        lines = capsys.readouterr().err.splitlines()
        assert "validating: radius" in lines[1] and lines[-1].startswith("converged after")
    with pytest.warns(frankwolfe.ConvergenceWarning):
        Regressor(radius=9, step="log", tol=0, iterations=10**12, time_limit=1.6, verbose=True).fit(X, y)
    assert re.match(r"iteration \d+: objective [\d.]+, bound", capsys.readouterr().err)


def test_none_is_no_bound():
    def nearest(within):
        result = frankwolfe.minimize(lambda x: (np.sum((x - [-5, 7]) ** 2), 2 * (x - [-5, 7])), within, jac=True, tol=1e-10)
        return result.x.round(4).tolist()
    assert nearest(sets.Box([None, 0], [0, None])) == nearest(sets.Polytope(2, lower=[None, 0], upper=[0, None])) == [-5, 7]
    assert nearest(sets.Box([0, 0], None)) == [0, 7] and nearest(sets.CappedSimplex([None, 0.25])) == [0.75, 0.25]

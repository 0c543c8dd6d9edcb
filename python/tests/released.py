"""Describes what the installed frankwolfe offers. As a script it runs under a release, and pickles that for test_released.py."""
import inspect
import pickle
import sys
import warnings
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd

import frankwolfe
from frankwolfe import sets

g = np.random.default_rng(3)
TABLE = pd.DataFrame(g.normal(size=(120, 4)), columns=list("abcd"))
TARGET = TABLE.a - TABLE.b / 2 + g.normal(size=120) / 3
GAPPY = TABLE.mask(g.random(TABLE.shape) < 0.1)
USER, ITEM = np.nonzero(g.random((60, 30)) < 0.4)
RATINGS = pd.DataFrame({"user": [f"u{u}" for u in USER], "item": ITEM, "rating": 1.0 + (USER % 3) * (ITEM % 3)})


def parameters(function):
    """Returns the name, the kind and the default of each parameter."""
    return [(p.name, p.kind.name, None if p.default is p.empty else repr(p.default))
            for p in inspect.signature(function).parameters.values()]


def interface():
    """Maps each public name to its parameters, or to None if it is no function."""
    found = {}
    for module in (frankwolfe, sets):
        for name in getattr(module, "__all__", dir(module)):
            thing = getattr(module, name)
            if name.startswith("_") or module is sets and getattr(thing, "__module__", None) != sets.__name__:
                continue
            name = f"{module.__name__}.{name}"
            own = getattr(thing, "__module__", "").startswith("frankwolfe")
            found[name] = parameters(thing) if own and callable(thing) else None
            for member, value in inspect.getmembers(thing) if own and inspect.isclass(thing) else ():
                if not member.startswith("_") and not hasattr(BaseException, member):
                    found[f"{name}.{member}"] = parameters(value) if inspect.isroutine(value) and callable(value) else None
    return found


def fitted():
    with warnings.catch_warnings(action="ignore"):
        return {
            "lasso": frankwolfe.Regressor().fit(TABLE, TARGET),
            "counts": frankwolfe.Regressor(loss="poisson", set="box", lower=-np.inf, upper={"a": 1}).fit(TABLE, np.exp(TARGET).round()),
            "labels": frankwolfe.Classifier(radius=2).fit(TABLE, np.where(TARGET > 0, "up", "down")),
            "classes": frankwolfe.Classifier(radius=2).fit(TABLE, np.digitize(TARGET, [-1, 1])),
            "imputer": frankwolfe.Imputer().fit(GAPPY),
            "ratings": frankwolfe.Recommender().fit(RATINGS),
            "lists": frankwolfe.Recommender(implicit=True).fit(RATINGS),
            "set": sets.Product(sets.Simplex(2), sets.Box([0.0, 0.0], [1.0, np.inf])),
        }


def nearest(within, **settings):
    return frankwolfe.minimize(lambda x: ((x - 0.3) @ (x - 0.3), 2 * (x - 0.3)), within, jac=True, **settings)


def answers(model):
    """Returns what a model predicts, as arrays of numbers."""
    if isinstance(model, sets.Set):
        return [nearest(model, rtol=1e-12).x.round(4)]
    if isinstance(model, frankwolfe.Imputer):
        return [model.transform(GAPPY)]
    if isinstance(model, frankwolfe.Recommender):
        return [model.predict(RATINGS), model.recommend("u1"), model.recommend(history={2: 5}), model.similar_items(2)]
    if isinstance(model, frankwolfe.Classifier):
        return [model.predict_proba(TABLE), model.decision_function(TABLE)]
    return [model.predict(TABLE)]


def outline(value):
    """Returns the kind of a value, and for a mapping or an object those of its public parts."""
    if hasattr(value, "get_params"):
        on_first_use = [name for name, member in inspect.getmembers(type(value)) if isinstance(member, cached_property)]
        value = {name: getattr(value, name) for name in (*vars(value), *on_first_use) if not name.startswith("_")}
    if isinstance(value, dict):
        return {name: outline(part) for name, part in value.items()}
    return f"array of {value.ndim}" if isinstance(value, np.ndarray) else type(value).__name__


def outlines(models):
    return outline(models | {"result": nearest(sets.Simplex(3), trace=True)})


if __name__ == "__main__":
    models = fitted()
    Path(sys.argv[1]).write_bytes(pickle.dumps({
        "from": frankwolfe.__file__, "interface": interface(), "outlines": outlines(models),
        "pickles": {name: (pickle.dumps(model), answers(model)) for name, model in models.items()},
    }))

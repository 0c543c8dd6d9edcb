import pickle

import numpy as np
import pandas as pd
import pytest
import scipy.sparse
from sklearn.linear_model import ElasticNet, LogisticRegression
from sklearn.model_selection import GridSearchCV, GroupKFold
from sklearn.pipeline import make_pipeline
from sklearn.utils.estimator_checks import check_estimator

from frankwolfe import Classifier, ConvergenceWarning, Imputer, Recommender, Regressor


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("estimator", [Regressor, Classifier, Imputer])
def test_conventions(estimator):
    results = check_estimator(estimator(), on_fail=None, on_skip=None)
    # scikit-learn itself skips the checks of the array API, unless SciPy is started for them.
    amiss = {r["check_name"]: r["exception"] for r in results if r["status"] != "passed" and "array_api" not in r["check_name"]}
    assert len(results) > 40 and not amiss


@pytest.mark.filterwarnings("ignore:bounds that were not given")
@pytest.mark.parametrize("parameters, flags", [
    ({}, []),
    ({"loss": "huber", "set": "l2", "one_se": True, "seed": 3}, ["--loss=huber", "--set=l2", "--one-se", "--seed=3"]),
    ({"radius": 0.4, "ridge": 5, "free": ["c"], "nonnegative": True}, ["--radius=0.4", "--ridge=5", "--free=c", "--nonnegative"]),
    ({"set": "box", "lower": -np.inf, "upper": {"a": 1.5}}, ["--set=box", "--lower=-inf", "--upper=a=1.5"]),
    ({"radius": 1, "step": 4, "tol": 0, "iterations": 30}, ["--radius=1", "--step=4", "--tol=0", "--iterations=30"]),
])
def test_regressor_equals_fw(fw, table, tmp_path, parameters, flags):
    X, y = table
    X.assign(y=y).to_csv(tmp_path / "t.csv", index=False)
    want, got = fw("fit", tmp_path / "t.csv", "--json", *flags), Regressor(**parameters).fit(X, y)
    assert got.coef_.tolist() == list(want["coefficients"].values())
    names = ["intercept", "radius", "status", "objective", "lower_bound", "gap"]
    assert [getattr(got, name + "_") for name in names] == [want[name] for name in names]


@pytest.mark.parametrize("classes", [2, 3])
def test_classifier_equals_fw(fw, table, tmp_path, classes):
    X, y = table
    labels = pd.qcut(y, classes, ["low", "high", "top"][:classes]).astype(str)
    X.assign(y=labels).to_csv(tmp_path / "t.csv", index=False)
    fw("fit", tmp_path / "t.csv", "--json", "--loss", ["logistic", "multinomial"][classes - 2], "--model", tmp_path / "m.json")
    want, got = fw("predict", tmp_path / "m.json", tmp_path / "t.csv"), Classifier().fit(X, labels)
    assert got.predict(X).tolist() == want.prediction.tolist()
    np.testing.assert_allclose(got.predict_proba(X)[:, -1], want.iloc[:, -2], rtol=1e-12)


def holed(rows=120):
    g = np.random.default_rng(3)
    whole = pd.DataFrame((g.normal(size=(rows, 2)) @ g.normal(size=(2, 7)) + 0.05 * g.normal(size=(rows, 7))) * 10.0 ** np.arange(7),
                         columns=list("gfedcba"))
    return whole, whole.mask(g.random(whole.shape) < 0.15)


def test_imputer_equals_fw_and_takes_new_rows(fw, tmp_path):
    whole, blanks = holed()
    blanks[:90].to_csv(tmp_path / "t.csv", index=False)
    fw("complete", tmp_path / "t.csv", "--fill", tmp_path / "filled.csv", "--json")
    imputer = Imputer().set_output(transform="pandas")
    np.testing.assert_allclose(imputer.fit_transform(blanks[:90]), pd.read_csv(tmp_path / "filled.csv"), rtol=1e-5)
    new = pickle.loads(pickle.dumps(imputer)).transform(blanks[90:])
    assert new.equals(imputer.transform(blanks[90:])) and new[blanks[90:].notna()].equals(blanks[90:])
    assert np.sqrt(np.nanmean(((new - whole[90:]) / whole.std())[blanks[90:].isna()] ** 2)) < 0.35


def test_every_kind_of_array_gives_the_same(table):
    X, y = np.rint(table[0].to_numpy() * 10), table[1]
    want = Regressor(radius=0.8, rtol=1e-12).fit(X, y).coef_
    unaligned = np.frombuffer(b"\0" + X.tobytes(), offset=1).reshape(X.shape)
    doubled = scipy.sparse.coo_array(X / 2)
    doubled = scipy.sparse.coo_array((np.tile(doubled.data, 2), (np.tile(doubled.row, 2), np.tile(doubled.col, 2))))
    for other in (np.asfortranarray(X), X.astype("f4"), X.astype(">i4"), X.astype(object), np.repeat(X, 2, axis=1)[:, ::2], unaligned,
                  X.tolist(), scipy.sparse.csc_matrix(X), doubled, pd.DataFrame(X).astype("Int64")):
        np.testing.assert_allclose(Regressor(radius=0.8, rtol=1e-12).fit(other, y).coef_, want, atol=1e-10)


def test_pipeline_in_a_parallel_grid_search():
    whole, blanks = holed()
    search = GridSearchCV(make_pipeline(Imputer(), Regressor()), {"regressor__radius": [0.01, 2]}, cv=3, n_jobs=2)
    search.fit(blanks.drop(columns="a"), whole.a)
    assert search.best_params_ == {"regressor__radius": 2} and search.best_score_ > 0.9


def test_folds_by_label_and_by_splitter(table):
    labels = np.array(list("pqrs"))[np.arange(200) % 4]
    own, given = Regressor(folds=4).fit(*table, fold_by=labels), Regressor(cv=GroupKFold(4)).fit(*table, fold_by=labels)
    assert own.radius_ == given.radius_
    assert own.path_["error"].min() == pytest.approx(given.path_["error"].min(), rel=1e-3)


def test_a_limit_warns(table):
    with pytest.warns(ConvergenceWarning, match="iteration limit"):
        model = Regressor(radius=1, iterations=2).fit(*table)
    assert model.status_ == "iteration_limit" and model.lower_bound_ < Regressor(radius=1).fit(*table).objective_ < model.objective_


@pytest.mark.parametrize("parameters, message", [
    ({"radius": -1}, "must be finite and not negative"), ({"radius": 0}, "above 0"), ({"radius": np.nan}, "NaN"),
    ({"radius": "big"}, "radius must be a number"), ({"folds": 2.5}, "folds must be a whole number"), ({"set": "l0"}, "not one of"),
    ({"method": "awya"}, '"away"'), ({"step": "logg"}, '"log"'), ({"free": ["z"]}, "no column 'z'"), ({"seed": -1}, "seed must be"),
    ({"set": "box", "lower": [0, 0]}, "bounds for"), ({"loss": "poisson"}, "needs counts"), ({"threads": object()}, "threads cannot be"),
    ({"cv": [([0, 1], [900])]}, "row that X lacks"), ({"time_limit": -1}, "time_limit"),
    ({"method": "away", "step": "log"}, "does not take"),
])
def test_bad_parameters(table, parameters, message):
    with pytest.raises(ValueError, match=message):
        Regressor(**parameters).fit(*table)


def test_bad_data(table):
    X, y = table
    broken = scipy.sparse.csr_array(X.to_numpy())
    broken.indices[5] = 10**6
    vast = scipy.sparse.csr_array((200, 2**30))
    for data, message in ((X.mask(X > 15), r"row \d+, column 1 .* NaN"), (broken, "ind"), (vast, "columns")):
        with pytest.raises(ValueError, match=message):
            Regressor().fit(data, y)


def test_a_search_that_the_limit_ends_warns(table, ratings):
    for model, data in (Regressor, table), (Recommender, (ratings,)):
        with pytest.warns(ConvergenceWarning, match="ended validation"):
            assert model(time_limit=1e-9, tol=1e9).fit(*data).status_ == "time_limit"


def test_a_given_penalty_is_that_of_scikit_learn():
    g = np.random.default_rng(0)
    X = g.normal(size=(150, 6))
    X = (X - X.mean(0)) / X.std(0)
    y = 3 * X[:, 0] - X[:, 1] + g.normal(size=150)
    ours = Regressor(alpha=0.2, l1_ratio=0.4).fit(X, y)
    np.testing.assert_allclose(ours.coef_, ElasticNet(alpha=0.2, l1_ratio=0.4, tol=1e-12).fit(X, y).coef_, atol=1e-6)
    for weight in ("balanced", {True: 3}):
        theirs = LogisticRegression(class_weight=weight, C=0.1, tol=1e-10).fit(X, y > 2)
        total = 150 + 2 * (y > 2).sum() * (weight != "balanced")
        ours = Classifier(class_weight=weight, alpha=10 / total, l1_ratio=0, standardize=False).fit(X, y > 2)
        np.testing.assert_allclose(ours.coef_, theirs.coef_, atol=1e-5)


def test_exposure_and_the_path():
    g = np.random.default_rng(0)
    X, exposure = g.normal(size=(2000, 3)) * [1, 10, 1], g.uniform(1, 9, 2000)
    y = g.poisson(exposure * np.exp(X @ [0.3, 0.05, 0]))
    model = Regressor(loss="poisson", penalty_factor={2: 50}).fit(X, y, exposure=exposure)
    np.testing.assert_allclose(model.coef_, [0.3, 0.05, 0], atol=0.02)
    np.testing.assert_allclose(model.path_["coef"][model.path_["radius"] == model.radius_][0], model.coef_, atol=0.002)
    with pytest.raises(ValueError, match="exposure"):
        model.predict(X)
    np.testing.assert_allclose(model.predict(X, exposure=np.ones(len(X))) * exposure, model.predict(X, exposure=exposure))

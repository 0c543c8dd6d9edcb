"""Frames with text, categories and blanks, and settings by column."""
import pickle
import warnings
from collections import defaultdict

import numpy as np
import pandas as pd
import polars as pl
import pytest
from sklearn.base import clone
from sklearn.datasets import load_breast_cancer, load_diabetes
from sklearn.feature_selection import SelectFromModel
from sklearn.model_selection import KFold, cross_val_score
from sklearn.pipeline import make_pipeline

from frankwolfe import Classifier, Imputer, Regressor

pytestmark = pytest.mark.filterwarnings("error")
MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split()


def polar(frame):
    return pl.DataFrame({name: [None if pd.isna(x) else x for x in column.tolist()] for name, column in frame.items()})


@pytest.fixture
def homes():
    g = np.random.default_rng(4)
    X = pd.DataFrame({"area": g.uniform(40, 160, 300).round(1), "town": g.choice(["north", "south", "west", None], 300),
                      "rooms": g.integers(1, 7, 300), "garden": g.choice(["x", None], 300)})
    X["garage"] = (X.area / 8 + 6 * (X.town == "west") + g.normal(size=300)).round(2)
    return X, (2 * X.area + 40 * (X.town == "west") - 25 * X.town.isna() + 15 * X.garden.notna() + 5 * g.normal(size=300)).round(2)


@pytest.mark.parametrize("convert", [lambda X: X, polar, pd.DataFrame.convert_dtypes, lambda X: X.astype(object),
                                     lambda X: X.astype({"town": "category"}), lambda X: polar(X).cast({"town": pl.Categorical})])
@pytest.mark.parametrize("parameters, flags", [
    ({"missing": "mean"}, ["--missing=mean"]),
    ({"missing": "mean", "set": "group-l1", "free": ["garden"], "categorical": ["rooms"], "penalty_factor": {"town=west": 1}},
     ["--missing=mean", "--set=group-l1", "--free=garden", "--categorical=rooms", "--penalty-factor=town=west=1"]),
    ({"missing": "drop", "features": ["area", "town"]}, ["--missing=drop", "--features=area,town"]),
])
def test_a_frame_is_read_as_its_file_is(fw, homes, tmp_path, convert, parameters, flags):
    X, y = homes
    X.loc[[3, 50], "area"] = np.nan
    X.assign(y=y).to_csv(tmp_path / "t.csv", index=False)
    want = fw("fit", tmp_path / "t.csv", "--json", "--model", tmp_path / "m.json", *flags)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Left out 2 of the 300 rows")
        model = pickle.loads(pickle.dumps(Regressor(**parameters).fit(convert(X), y)))
    assert dict(zip(model.coef_names_, model.coef_, strict=True)) == want["coefficients"]
    predictions = fw("predict", tmp_path / "m.json", tmp_path / "t.csv").prediction
    rows = predictions.notna()
    np.testing.assert_allclose(model.predict(convert(X[rows].iloc[:, ::-1])), predictions[rows], rtol=1e-12)


def test_many_levels_stay_sparse_and_classes_work(fw, tmp_path):
    g = np.random.default_rng(0)
    code = g.integers(1500, size=9000)
    X = pd.DataFrame({"code": [f"c{k}" for k in code], "x": g.normal(size=9000)})
    y = np.where(X.x + code % 2 + g.normal(size=9000) > 0.5, "yes", "no")
    X.assign(y=y).to_csv(tmp_path / "t.csv", index=False)
    want, model = fw("fit", tmp_path / "t.csv", "--json", "--loss=logistic", "--radius=3"), Classifier(radius=3).fit(X, y)
    assert model.objective_ == pytest.approx(want["objective"], rel=2e-6)
    assert model.score(X, y) == pytest.approx(want["train_accuracy"], 1e-2)


def test_what_is_set_aside_or_refused_is_said(homes):
    X, y = homes
    more = X.assign(id=np.arange(300) * 7, sold=pd.date_range("2020-01-01", periods=300))
    for frame in (more, polar(more)):
        with pytest.warns(UserWarning, match="Set aside column") as caught:
            model = Regressor(ordered_folds=False).fit(frame, y)
        assert len(caught) == 2 and caught[0].filename == __file__ and "--" not in str(caught[0].message)
        assert model.coef_.tolist() == Regressor().fit(X, y).coef_.tolist()
    with pytest.warns(UserWarning, match='new value "east"'):
        model.predict(X.replace("north", "east"))
    for message, attempt in {
        'row 7, column "area".*missing=\'mean\'': lambda: Regressor().fit(X.assign(area=X.area.mask(X.index == 7)), y),
        "missing='mean'": lambda: Regressor().fit(X[["area"]].mask(X[["area"]] > 150), y),
        "missing='mean' to the fit": lambda: model.predict(X.assign(area=np.nan)),
        'needs the missing column "town"': lambda: model.predict(X.drop(columns="town")),
        '"big" is not a number': lambda: Regressor().fit(X.assign(area=X.area.astype(object).mask(X.index == 7, "big")), y),
        "lists or records": lambda: Regressor().fit(X.assign(tags=[["a"]] * 300), y),
        "repeats a name|unique": lambda: Regressor().fit(X.set_axis(list("aabcd"), axis=1), y),
        "collect": lambda: Regressor().fit(polar(X).lazy(), y),
        "each row's label": lambda: Regressor().fit(X, y, fold_by="town"),
        "inconsistent": lambda: Regressor().fit(X, y[1:]),
        "not \"median\"": lambda: Regressor(missing="median").fit(X, y),
    }.items():
        with pytest.raises(ValueError, match=message):
            attempt()


def test_declared_categories_of_numbers_and_arrays_with_blanks(homes):
    X, y = homes
    rooms = X[["area", "rooms"]].astype({"rooms": "category"})
    model = Regressor().fit(rooms, y)
    assert model.coef_names_ == ["area", *(f"rooms={k}" for k in range(1, 7))]
    np.testing.assert_array_equal(model.predict(rooms), model.predict(rooms.astype(float)))
    gappy = X[["area", "garage"]].mask(X[["area", "garage"]] > 150).to_numpy()
    whole = np.where(np.isnan(gappy), np.nanmean(gappy, axis=0), gappy)
    np.testing.assert_allclose(Regressor(missing="mean").fit(gappy, y).predict(gappy), Regressor().fit(whole, y).predict(whole))


def test_dropped_rows_take_their_weights_and_folds_along(homes):
    X, y = homes
    gappy, weights = X.assign(area=X.area.mask(X.index % 10 == 0)), 1 + np.arange(300) % 3
    kept, splits = gappy.area.notna().to_numpy(), list(KFold(3).split(X))
    with pytest.warns(UserWarning, match="Left out 30"):
        model = Regressor(missing="drop", cv=splits).fit(gappy, y, weights)
    assert model.coef_.tolist() == Regressor(cv=KFold(3)).fit(X[kept], y[kept], weights[kept]).coef_.tolist()


@pytest.mark.parametrize("convert", [lambda X: X, polar, lambda X: X.astype({"town": "category"})])
def test_the_imputer_fills_text_as_fw_does(fw, homes, tmp_path, convert):
    whole, y = homes[0].fillna({"town": "east"}), homes[1]
    X = whole.mask(np.random.default_rng(0).random(whole.shape) < [0.1, 0.1, 0, 0, 0.1])
    X.to_csv(tmp_path / "t.csv", index=False)
    fw("complete", tmp_path / "t.csv", "--fill", tmp_path / "filled.csv", "--unrounded", "--json")
    want, imputer = pd.read_csv(tmp_path / "filled.csv"), Imputer()
    for got in (imputer.fit_transform(convert(X)), pickle.loads(pickle.dumps(imputer)).transform(convert(X))):
        assert type(got) is type(convert(X)) and list(got["town"]) == list(want.town)
        assert [x == "x" for x in got["garden"]] == list(X.garden == "x")
        np.testing.assert_allclose(got[["area", "garage"]].to_numpy(), want[["area", "garage"]], rtol=1e-9)
    row = convert(X[X.town.isna()][:1])
    assert list(imputer.transform(row)["town"]) == list(want.town[X.town.isna()][:1])
    assert cross_val_score(make_pipeline(Imputer(), Regressor()), convert(X), y, cv=2, error_score="raise").min() > 0.9


def test_a_series_goes_by_its_index():
    X, y = load_diabetes(return_X_y=True, as_frame=True)
    lower = pd.Series(-np.inf, X.columns).mask(X.columns == "s1", 0)
    want = Regressor(set="box", lower=lower.to_numpy(), upper=np.inf, intercept=True).fit(X, y).coef_
    assert want[4] == 0 and want.min() < -100
    for given in (lower[::-1], {"s1": 0, ...: None}, {4: 0, ...: -np.inf}, defaultdict(lambda: -np.inf, s1=0),
                  [None] * 4 + [0] + [None] * 5):
        assert clone(Regressor(set="box", lower=given, upper=np.inf, intercept=True)).fit(X, y).coef_.tolist() == want.tolist()
    numbered = X.set_axis(range(9, -1, -1), axis=1)
    by_label = pd.Series(lower.to_numpy(), numbered.columns).sort_index()
    assert Regressor(set="box", lower=by_label, upper=np.inf, intercept=True).fit(numbered, y).coef_.tolist() == want.tolist()
    with pytest.raises(ValueError, match="no column 'S1'"):
        Regressor(set="box", lower=lower.rename({"s1": "S1"})).fit(X, y)
    for name, values in {"groups": list("aabbccddee"), "penalty_factor": np.arange(1.0, 11)}.items():
        fits = [Regressor(set="group-l1", radius=1, **{name: given}).fit(X, y) for given in (values, pd.Series(values, X.columns)[::-1])]
        assert fits[0].coef_.tolist() == fits[1].coef_.tolist()


def test_bounds_that_were_not_given_are_none():
    X, y = load_diabetes(return_X_y=True, as_frame=True)
    want = Regressor(set="box", lower={"s1": 0, ...: -np.inf}, upper=np.inf).fit(X, y).coef_
    assert want.min() < -1 and want.max() > 1
    for parameters in ({"lower": {"s1": 0}, "upper": np.inf}, {"lower": {"s1": 0, ...: None}}, {"lower": pd.Series({"s1": 0})}):
        assert Regressor(set="box", **parameters).fit(X, y).coef_.tolist() == want.tolist()


def test_times_are_in_their_own_order(table):
    month = np.random.default_rng(0).integers(12, size=200)
    names = [MONTHS[k] for k in month]

    def errors(times, rows=slice(None)):
        return Regressor(ordered_folds=True).fit(table[0].iloc[rows], table[1].iloc[rows], fold_by=times).path_["error"].tolist()
    want, declared = errors(month), pd.Categorical(names, MONTHS, ordered=True)
    for times in (declared, pd.Series(declared), pl.Series(names, dtype=pl.Enum(MONTHS)), [f"2024-{k + 1:02}" for k in month],
                  [str(k) for k in month], pd.to_datetime(month, unit="D"), pd.Series(pd.to_datetime(month, unit="D")).dt.to_period("D")):
        assert errors(times) == want
    with pytest.raises(ValueError, match="order of time is not known.*ordered Categorical"):
        errors(names)
    order = month.argsort(kind="stable")
    with pytest.warns(UserWarning, match="first row is taken as the earliest"):
        assert errors(np.array(names)[order], order) == errors(month[order], order)


def test_select_from_model_keeps_what_is_not_zero():
    selector = SelectFromModel(Classifier()).fit(*load_breast_cancer(return_X_y=True))
    assert selector.get_support().tolist() == (selector.estimator_.coef_[0] != 0).tolist() and 10 < selector.get_support().sum() < 30


def test_an_intercept_that_was_not_asked_for_is_explained(table):
    X, y = table[0] + 100, table[1]
    with pytest.warns(UserWarning, match="leave out `standardize`"):
        assert Regressor(intercept=False, standardize=True).fit(X, y).intercept_ < -100
    assert Regressor(intercept=False).fit(X, y).intercept_ == 0
    assert abs(Regressor(intercept=False, standardize=True).fit(X - X.mean(), y - y.mean()).intercept_) < 1e-12

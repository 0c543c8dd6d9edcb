"""A frame is read as fw reads a file."""
import datetime
import pickle
import warnings

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

from frankwolfe import Classifier, Imputer, Regressor

ROWS = 60
KINDS = {
    "amount": lambda g: g.normal(size=ROWS).round(3).tolist(),
    "counter": lambda g: list(range(5001, 5001 + ROWS)),
    "year": lambda g: list(range(1950, 1950 + ROWS)),
    "key": lambda g: [f"K-{k}" for k in g.permutation(ROWS)],
    "postcode": lambda g: g.choice(["02134", "07030", "30301"], ROWS).tolist(),
    "band": lambda g: g.choice(["<1", "1", "2", "3+"], ROWS).tolist(),
    "country": lambda g: g.choice(["ZA", "NA", "BW"], ROWS).tolist(),
    "title": lambda g: [f"job {i * (i % 4 > 0)}" for i in range(ROWS)],
    "pair": lambda g: g.choice(["1_1", "1_2", "2_1"], ROWS).tolist(),
    "tick": lambda g: g.choice(np.array(["x", None]), ROWS).tolist(),
    "colour": lambda g: g.choice(np.array(["red", "blue", None]), ROWS).tolist(),
    "area": lambda g: [f"{k} m2" for k in g.integers(20, 90, ROWS)],
    "sold": lambda g: [f"2020-03-{k:02}" for k in g.integers(1, 29, ROWS)],
}


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("seed", range(12))
def test_five_forms_give_one_design(fw, tmp_path, seed):
    g = np.random.default_rng(seed)
    columns = {str(name): KINDS[name](g) for name in g.choice(list(KINDS), 5, replace=False)} | {"x": KINDS["amount"](g)}
    y = KINDS["amount"](g)
    whole = pd.DataFrame(columns | {"y": y})
    whole.to_csv(tmp_path / "t.csv", index=False)
    whole.to_excel(tmp_path / "t.xlsx", index=False)
    whole.to_parquet(tmp_path / "t.parquet")
    fits = [fw("fit", tmp_path / f"t.{form}", "--set", "l2", "--radius", 0.2, "--json")["coefficients"]
            for form in ("csv", "xlsx", "parquet")]
    for frame in pd.DataFrame(columns), pd.DataFrame(columns, dtype=object), pl.DataFrame(columns):
        model = Regressor(set="l2", radius=0.2).fit(frame, y)
        fits.append(dict(zip(model.coef_names_, model.coef_, strict=True)))
    for fit in fits[1:]:
        assert list(fit) == list(fits[0]) and fit == pytest.approx(fits[0], abs=1e-9)


def test_what_a_mask_hides_is_missing(table):
    X, y = table[0].to_numpy(), table[1]
    hidden = np.random.default_rng(0).random(X.shape) < 0.1
    masked, gappy = np.ma.array(np.where(hidden, 1e6, X), mask=hidden), np.where(hidden, np.nan, X)
    with pytest.raises(ValueError, match="missing='mean'"):
        Regressor().fit(masked, y)
    model = Regressor(missing="mean").fit(masked, y)
    assert np.array_equal(model.predict(masked), Regressor(missing="mean").fit(gappy, y).predict(gappy))
    assert np.array_equal(Imputer().fit_transform(masked), Imputer().fit_transform(gappy))


@pytest.mark.parametrize("make", [pd.DataFrame, pl.DataFrame])
def test_durations_are_nanoseconds(make):
    seconds = np.arange(40) % 7
    model = Regressor(radius=5).fit(make({"wait": [datetime.timedelta(seconds=int(s)) for s in seconds]}), 3.0 * seconds)
    assert model.coef_ == pytest.approx([3e-9], 1e-5)


def test_the_imputer_gives_one_of_a_columns_values():
    g = np.random.default_rng(0)
    group = np.arange(300) % 2
    x, blank = group + g.normal(size=300) / 10, np.arange(300) % 7 == 0
    flags = pd.DataFrame({"x": x, "flag": pd.Series(group, dtype="boolean").mask(blank)})
    assert np.array_equal(Imputer().fit_transform(flags)[:, 1], group)
    codes = np.c_[x, np.where(blank, np.nan, 10 + 90 * group)]
    assert np.array_equal(Imputer(categorical=[1]).fit(codes).transform(codes)[:, 1], 10 + 90 * group)
    words = np.array(["u", "v"], object)[group]
    coded = pd.arrays.ArrowExtensionArray(pa.array(np.where(blank, None, words)).dictionary_encode())
    remarks = [["late", "damaged"][i % 2] if i % 29 == 0 else None for i in range(300)]
    frame = pd.DataFrame({"x": x, "word": coded, "remark": remarks})
    filled = Imputer().fit_transform(frame)
    assert filled.word.tolist() == words.tolist() and filled.remark.equals(frame.remark)


def test_times_with_a_zone_are_in_their_true_order(table):
    X, y = table
    start = datetime.datetime(2024, 10, 26, 23, 30, tzinfo=datetime.timezone.utc)
    times = pl.Series([start + datetime.timedelta(minutes=k) for k in range(len(y))]).dt.convert_time_zone("Europe/Berlin")
    by_time = Regressor(ordered_folds=True).fit(X, y, fold_by=times)
    assert np.array_equal(by_time.path_["error"], Regressor(ordered_folds=True).fit(X, y).path_["error"])


def test_a_number_is_a_label_before_it_is_a_place(table):
    X, y = table[0].iloc[:, :3].set_axis([2, 0, 1], axis=1), table[1]
    by_place = Regressor(radius=0.5, penalty_factor=[100, 1, 1]).fit(X, y).coef_
    for factors in {2: 100}, pd.Series({0: 1, 1: 1, 2: 100}):
        assert np.array_equal(Regressor(radius=0.5, penalty_factor=factors).fit(X, y).coef_, by_place)


def test_class_weight_may_have_a_label_that_a_fold_lacks(table):
    X, y = table[0], np.where(table[1] > 0, "high", "low")
    fits = [Classifier(radius=1, class_weight={"high": 3, "low": 1} | more).fit(X, y).coef_ for more in ({}, {"rare": 9})]
    assert np.array_equal(*fits)


def test_a_score_needs_the_exposure(table):
    g = np.random.default_rng(0)
    X, years = table[0], g.uniform(5, 50, 200)
    counts = g.poisson(years * np.exp(X.a / 2))
    model = Regressor(loss="poisson").fit(X, counts, exposure=years)
    assert model.score(X, counts, exposure=years) > 0.9
    with pytest.raises(ValueError, match="give that of these rows"):
        model.score(X, counts)


def test_a_users_text_is_not_reworded(table):
    X = table[0].assign(**{"--drop": [f"K-{k}" for k in range(200)]})
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        Regressor(radius=1).fit(X, table[1])
    assert [str(w.message) for w in said] == ['Set aside column "--drop": it looks like an id. Name it in `features` to use it.']


def test_the_path_is_solved_on_first_use_and_a_pickle_has_no_data(table):
    X, y = np.tile(table[0].to_numpy(), (50, 1)), np.tile(table[1], 50)
    content = pickle.dumps(Regressor().fit(X, y))
    path = pickle.loads(content).path_
    assert len(content) < X.nbytes / 20
    assert path["coef"][3] == pytest.approx(Regressor(radius=path["radius"][3]).fit(X, y).coef_, abs=1e-6)

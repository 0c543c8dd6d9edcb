"""Logs and tables as analysts have them, with no settings."""
import pickle

import numpy as np
import pandas as pd
import polars as pl
import pytest

from frankwolfe import Imputer, Recommender, Regressor


def news(first, last):
    rows = []
    for day in range(first, last + 1):
        g = np.random.default_rng(day)
        ages = np.minimum(g.geometric(0.3, 120) - 1, day)
        rows += [(1700000000 + 86400 * day + 700 * k, "VIEW", f"a{day - age}-{g.integers(6)}", f"u{g.integers(200)}", g.integers(1, 6))
                 for k, age in enumerate(ages)]
    return pd.DataFrame(rows, columns=["timestamp", "eventType", "contentId", "personId", "seconds"])


def reloaded(model, tmp_path):
    model.save(tmp_path / "model.npz")
    return Recommender.load(tmp_path / "model.npz")


@pytest.mark.parametrize("frame", [lambda log: log, lambda log: pl.DataFrame(log.to_dict("list"))])
def test_times_are_found_and_used(frame):
    log, today = frame(news(0, 39).drop(columns="seconds")), frame(news(40, 40).drop(columns="seconds"))
    model, without = Recommender().fit(log), Recommender(time_column="none").fit(log)
    assert 0 < model.half_life_ < 10 and without.half_life_ == 0
    assert model.items_ == without.items_ and model.items_[0].startswith("a")
    assert model.score(today) > 3 * without.score(today)


def test_a_loaded_model_updates_as_the_live_one(tmp_path):
    live = Recommender(implicit=True, min_rating=3, item_column="contentId", rating_column="seconds", half_life=3).fit(news(0, 29))
    copies = reloaded(live, tmp_path), pickle.loads(pickle.dumps(live))
    today = news(29, 30)
    want = live.partial_fit(today).recommend("u1")
    dated = today.assign(timestamp=pd.to_datetime(today.timestamp, unit="s"))
    for model, events in zip(copies, (today, dated), strict=True):
        assert model.partial_fit(events).recommend("u1") == want
        assert model.passed_over_ == 120
    with pytest.raises(ValueError, match="3 or more"):
        copies[0].partial_fit(today.drop(columns="seconds"))
    with pytest.raises(ValueError, match=r"event 5 is 1970-01-01.*max_gap=\d"):
        live.partial_fit(today.assign(timestamp=today.timestamp.mask(today.index == 5, 0)))


def test_a_batch_with_no_times_counts_once():
    log = news(0, 9)[["personId", "contentId", "seconds"]].drop_duplicates(["personId", "contentId"])
    model = Recommender(rating_column="seconds").fit(log[:-50]).partial_fit(log[-50:])
    for again in (log[:-50], log[-50:]):
        with pytest.raises(ValueError, match="before"):
            model.partial_fit(again)


def test_forget_and_a_concurrent_update(tmp_path):
    one = reloaded(Recommender(implicit=True).fit(news(0, 19)), tmp_path)
    other = Recommender.load(tmp_path / "model.npz").partial_fit(news(20, 20))
    one.forget("u177").save(tmp_path / "model.npz")
    assert "u177" not in one.users_ and b"u177" not in pickle.dumps(one)
    with pytest.raises(OSError, match="run the update again"):
        other.save(tmp_path / "model.npz")


def test_dated_rows_get_ordered_folds():
    g = np.random.default_rng(1)
    X, y = pd.DataFrame(g.normal(size=(200, 3)).cumsum(0), columns=list("abc")), g.normal(size=200).cumsum()
    dates = pd.date_range("2020", periods=200)
    want = Regressor(ordered_folds=True).fit(X, y).path_["error"]
    with pytest.warns(UserWarning, match="Set aside"):
        np.testing.assert_allclose(Regressor().fit(X.assign(date=dates), y).path_["error"], want)
    np.testing.assert_allclose(Regressor().fit(X.set_index(dates), y).path_["error"], want)
    assert not Regressor(ordered_folds=False).fit(X.set_index(dates), y).by_time_


def test_a_frame_of_numbers_is_judged_too():
    g = np.random.default_rng(2)
    X = pd.DataFrame({"area": g.uniform(40, 200, 80).round(), "age": g.integers(0, 90, 80)})
    y, gappy = 2400 * X.area + g.normal(0, 3e4, 80), X.assign(area=X.area.mask(X.index == 3, -9999))
    for refused in (lambda: Regressor().fit(gappy, y), lambda: Regressor().fit(X, y).predict(gappy[3:4]), lambda: Imputer().fit(gappy)):
        with pytest.raises(ValueError, match=r'column "area": -9999 .* NaN in place of -9999.*keep_sentinels=True'):
            refused()
    assert Regressor(keep_sentinels=True).fit(gappy, y).coef_[0] < 100
    with pytest.warns(UserWarning, match="Set aside"), pytest.warns(UserWarning, match="fold_by"):
        assert Regressor().fit(X.assign(PolicyNum=120000 + 37 * (X.index // 4)), y).coef_names_ == ["area", "age"]


def test_the_path_is_of_the_data_of_the_fit():
    g = np.random.default_rng(3)
    X = g.integers(0, 9, (60, 3)).astype(float)
    y = X[:, 0] + g.normal(size=60)
    want, model = Regressor().fit(X, y).path_["coef"], Regressor().fit(X, y)
    X[:] = X[:, ::-1].copy()
    np.testing.assert_array_equal(model.path_["coef"], want)


def test_a_pickle_has_no_address_that_it_does_not_use():
    X = pd.DataFrame({"email": [f"owner{k % 40}@example.org" for k in range(240)], "area": np.arange(240) % 37})
    model = Regressor(radius=1.1).fit(X, X.area + 50.0 * (X.email == "owner7@example.org"))
    text = pickle.dumps(model)
    assert b"owner7@" in text and b"owner8@" not in text
    np.testing.assert_allclose(pickle.loads(text).predict(X), model.predict(X))


def test_a_frame_gets_likely_values_and_exact_sums():
    g = np.random.default_rng(4)
    whole = pd.DataFrame(g.gamma(6, 3, (300, 3)).round(1), columns=list("abc"))
    whole = whole.assign(total=whole.sum(axis=1), term=g.choice([12.0, 36, 60], 300))
    gappy = whole.mask(np.arange(300)[:, None] % 15 == np.arange(5))
    model = pickle.loads(pickle.dumps(Imputer().fit(gappy)))
    for filled in (Imputer().fit_transform(gappy), model.transform(gappy)):
        np.testing.assert_allclose(filled[:, :4], whole.to_numpy()[:, :4], atol=1e-9)
        assert set(filled[:, 4]) == {12, 36, 60}
    assert len(set(Imputer().fit_transform(gappy.to_numpy())[:, 4])) > 3

import datetime
import pickle

import numpy as np
import pandas as pd
import polars as pl
import pytest
import scipy.sparse
from sklearn.model_selection import GridSearchCV, KFold, cross_val_score, train_test_split

from frankwolfe import Recommender


@pytest.mark.parametrize("implicit", [False, True])
def test_files_and_results_are_those_of_fw(fw, ratings, tmp_path, implicit):
    data = tmp_path / "ratings.csv"
    ratings.to_csv(data, index=False)
    fw("complete", data, "--json", "--model", tmp_path / "fw.npz", *["--implicit"] * implicit)
    model = Recommender(implicit=implicit).fit(ratings[["rating", "item", "user"]])
    model.save(tmp_path / "own.npz")
    with np.load(tmp_path / "fw.npz") as theirs, np.load(tmp_path / "own.npz") as own:
        assert all(np.array_equal(theirs[name], own[name]) for name in theirs.files if name not in ("meta", "sha256"))
    want, lists = fw("predict", tmp_path / "own.npz", data), fw("recommend", tmp_path / "own.npz", "--user", "u7")
    for other in (model, Recommender.load(tmp_path / "fw.npz"), pickle.loads(pickle.dumps(model))):
        assert other.predict(ratings).tolist() == other.predict(ratings.user, ratings.item).tolist() == want.prediction.tolist()
        assert other.recommend("u7") == list(zip(lists.item, lists.prediction, strict=True))
        assert (other.status_, other.lower_bound_, other.items_[0]) == ("converged", model.lower_bound_, 100)


def test_new_users(fw, ratings, tmp_path):
    new = ratings[ratings.user == "u3"]
    model = Recommender().fit(ratings.drop(new.index))
    model.save(tmp_path / "m.npz")
    new.to_csv(tmp_path / "new.csv", index=False)
    want = fw("recommend", tmp_path / "m.npz", "--history", tmp_path / "new.csv", "--user", "u3")
    got = model.recommend(history=dict(zip(new.item, new.rating, strict=True)))
    assert got == model.recommend(history=new.set_index("item").rating)
    assert got == model.recommend("u3", history=new) == list(zip(want.item, want.prediction, strict=True))
    assert model.predict("u3", [item for item, _ in got], history=new) == pytest.approx([value for _, value in got])
    with pytest.warns(UserWarning, match="like most"):
        assert got != model.recommend("u3")


def test_sparse_matrices_and_tuples(ratings):
    want = Recommender(radius=40).fit(ratings)
    user = ratings.user.str[1:].astype(int)
    matrix = scipy.sparse.csr_array((ratings.rating, (user, ratings.item)))
    named = Recommender(radius=40).fit(matrix, users=[f"u{u}" for u in range(150)])
    assert named.recommend_each() == want.recommend_each() == Recommender(radius=40).fit(ratings.to_numpy().tolist()).recommend_each()
    assert Recommender(radius=40).fit(matrix).predict(user, ratings.item) == pytest.approx(want.predict(ratings), abs=0.05)
    assert want.similar_items(100, 3)[0][0] in want.items_ and len(want.recommend("u1", items=[100, 101], include_seen=True)) == 2


def test_rows_with_no_ratings_are_interactions(ratings):
    pairs = ratings[["user", "item"]]
    for data in (pairs, pairs.assign(timestamp=np.arange(len(pairs))), pairs.assign(rating=1), pairs.assign(when=pd.Timestamp(0))):
        assert Recommender().fit(data).implicit_


def test_bad_input(ratings, tmp_path):
    (tmp_path / "cut.npz").write_bytes(b"PK")
    for message, attempt in {
        "id is missing": lambda: Recommender().fit(ratings.mask(ratings.user == "u3")),
        "is NaN": lambda: Recommender().fit(ratings.assign(rating=np.nan)),
        "unclear": lambda: Recommender().fit(ratings.set_axis(list("abc"), axis=1).assign(d=1)),
        "real numbers": lambda: Recommender().fit(ratings.assign(rating="good")),
        "no ratings": lambda: Recommender().fit(ratings[:0]),
        "listed twice": lambda: Recommender().fit([(1, "a", 2), ("1", "b", 3)]),
        "as history=": lambda: Recommender(radius=9).fit(ratings).recommend({100: 5}),
        "maps items": lambda: Recommender(radius=9).fit(ratings).recommend("u1", history=[100, 101]),
        "not fitted": lambda: Recommender().recommend("u1"),
        "not a usable model": lambda: Recommender.load(tmp_path / "cut.npz"),
    }.items():
        with pytest.raises(ValueError, match=message):
            attempt()
    with pytest.raises(FileNotFoundError):
        Recommender.load(tmp_path / "none.npz")


def test_neighbours_and_a_log_with_other_columns():
    rng = np.random.default_rng(0)
    log = pd.DataFrame({"customer": rng.integers(50, size=600), "product": rng.integers(80, size=600), "discount": 0.0})
    model = Recommender(implicit=True, neighbours=0.5, item_weighting=0.75).fit(log)
    assert (model.neighbours_, model.item_weighting_) == (0.5, 0.75)
    own, again = model.recommend(3), pickle.loads(pickle.dumps(model))
    history = dict.fromkeys(log["product"][log.customer == 3], 1)
    assert again.recommend(3) == own == model.recommend(history=history)
    assert model.recommend(3, 9, exclude=[own[0][0]]) == own[1:]
    with pytest.warns(UserWarning, match="599 of the 600 rows"):
        Recommender(implicit=True, rating_column="discount").fit(log.assign(discount=np.eye(600)[0]))


@pytest.fixture(scope="module")
def matrix(ratings):
    return scipy.sparse.csr_array((ratings.rating, (ratings.user.str[1:].astype(int), ratings.item - 100)))


@pytest.mark.filterwarnings("error")
def test_several_users_and_unknown_ones(matrix):
    model = Recommender(implicit=True).fit(matrix)
    for users in ([0, 1, 2], (0, 1, 2), np.arange(3), range(3), pd.Series([0, 1, 2])):
        assert model.recommend(users, 4) == [model.recommend(user, 4) for user in np.arange(3)]
    with pytest.warns(UserWarning, match="the user 500 and 1 more"):
        model.recommend_each([0, 500, 501])
    with pytest.warns(UserWarning, match="no item of the history"):
        model.recommend(history={"tea": 1})
    with pytest.warns(UserWarning, match="of other users"):
        model.recommend(1, history=[(2, 3)])


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("implicit", [False, True])
@pytest.mark.parametrize("named", [False, True])
def test_a_sparse_history(matrix, implicit, named):
    users, items = ([f"{side}{k}" if named else k for k in range(size)] for side, size in zip("ui", matrix.shape, strict=True))
    model = Recommender(implicit=implicit).fit(matrix, **({"users": users, "items": items} if named else {}))

    def own(row):
        return model.recommend(history={items[i]: x for i, x in enumerate(matrix.toarray()[row]) if x})
    for row in (matrix[5], matrix[[5]], scipy.sparse.csr_matrix(matrix)[5]):
        assert model.recommend(500, history=row) == model.recommend(users[0], history=row) == model.recommend(history=row) == own(5)
    assert model.recommend_each([500, 501], history=matrix[[5, 6]]) == [own(5), own(6)]
    assert model.recommend_each([users[1], users[0]], history=matrix[[1, 0]]) == [own(1), own(0)]
    assert model.recommend_each([users[7], users[3]], history=matrix) == [own(7), own(3)]
    assert dict(model.recommend_each(users[::-1], history=matrix)[0]) == pytest.approx(dict(own(149)))
    assert model.predict([501, 500], [own(5)[0][0], own(6)[0][0]], history=matrix[[5, 6]]) == pytest.approx([own(5)[0][1], own(6)[0][1]])
    with pytest.raises(ValueError, match="a row for each"):
        model.recommend(500, history=matrix[[5, 6]])


def test_polars(ratings):
    frame = pl.DataFrame({**ratings.to_dict("list"), "when": [datetime.date(2024, 1, 1)] * len(ratings), "shop": "a"})
    want, model = Recommender().fit(ratings), Recommender().fit(frame)
    assert model.recommend_each(frame["user"].unique().sort()) == want.recommend_each(sorted(want.users_))
    assert model.predict(frame).tolist() == model.predict(frame["user"], frame["item"]).tolist() == want.predict(ratings).tolist()
    with pytest.raises(ValueError, match="row 0 of column 'item'"):
        Recommender().fit(frame.with_columns(pl.col("item").shift()))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("implicit", [False, True])
def test_score_is_that_of_fw_and_guides_a_search(fw, ratings, tmp_path, implicit):
    data = ratings[ratings.rating > 3] if implicit else ratings
    train, test = train_test_split(data, random_state=0)
    train.to_csv(tmp_path / "train.csv", index=False)
    test.to_csv(tmp_path / "test.csv", index=False)
    want = fw("complete", tmp_path / "train.csv", "--test", tmp_path / "test.csv", "--json", *["--implicit"] * implicit)
    assert Recommender(implicit=implicit).fit(train).score(test) == pytest.approx(want["test_ndcg"] if implicit else -want["test_rmse"])
    folds = KFold(3, shuffle=True, random_state=0)
    search = GridSearchCV(Recommender(implicit=implicit), {"radius": [1e-3, None]}, cv=folds, n_jobs=2, error_score="raise").fit(data)
    assert search.best_params_ == {"radius": None}
    assert cross_val_score(Recommender(implicit=implicit), data, cv=folds).mean() == pytest.approx(search.best_score_)


def test_scores_that_would_mislead(ratings, matrix):
    with pytest.warns(UserWarning, match="unknown users.*shuffle"):
        cross_val_score(Recommender(radius=9), ratings, cv=2)
    with pytest.raises(ValueError, match="split its entries"):
        cross_val_score(Recommender(radius=9), matrix, error_score="raise")
    folds, pairs = KFold(3, shuffle=True, random_state=0), ratings[["user", "item"]]
    theirs = cross_val_score(Recommender(radius=9), pairs, ratings.rating, cv=folds, scoring="neg_root_mean_squared_error")
    assert cross_val_score(Recommender(radius=9), ratings, cv=folds) == pytest.approx(theirs)
    assert cross_val_score(Recommender(radius=9), np.column_stack(scipy.sparse.find(matrix)), cv=folds).mean() > -1.2


def test_factors_give_the_scores(ratings):
    model = Recommender(implicit=True, neighbours="off").fit(ratings[ratings.rating > 3])
    assert model.user_factors_.shape == (len(model.users_), model.rank_)
    np.testing.assert_allclose(model.item_factors_ @ model.user_factors_[3], model.predict(model.users_[3], model.items_), atol=1e-12)
    assert not hasattr(Recommender(), "item_factors_")


def test_a_failed_save_is_an_os_error(ratings, tmp_path):
    model = Recommender(radius=9).fit(ratings)
    (tmp_path / "kept.npz").touch(0o444)
    for name, kind in {"none/m.npz": FileNotFoundError, ".": IsADirectoryError, "kept.npz": PermissionError, "kept.npz/m": OSError}.items():
        with pytest.raises(kind, match="cannot write"):
            model.save(tmp_path / name)


def shop_log():
    """Each of 120 users has a taste of three, and buys on 60 days."""
    g = np.random.default_rng(0)
    user = g.integers(120, size=6000)
    return pd.DataFrame({"user": [f"u{u}" for u in user], "item": 40 * (user % 3) + g.geometric(0.08, 6000) % 40,
                         "when": pd.Timestamp("2024-01-01") + pd.to_timedelta(np.sort(g.integers(60 * 24, size=6000)), "h")})


@pytest.mark.parametrize("form", ["times", "zone", "text", "polars"])
def test_times_and_updates_are_those_of_fw(fw, tmp_path, form):
    log, path = shop_log(), tmp_path / "model.npz"
    log[:5500].to_csv(tmp_path / "past.csv", index=False)
    log[5500:].to_csv(tmp_path / "day.csv", index=False)
    fw("complete", tmp_path / "past.csv", "--time-column", "when", "--model", path, "--json")
    theirs = fw("update", path, tmp_path / "day.csv", "--model", path, "--json")
    if form == "zone":
        log["when"] = log.when.dt.tz_localize("UTC").dt.tz_convert("Asia/Tokyo")
    log = log.astype({"when": str}) if form == "text" else pl.from_pandas(log) if form == "polars" else log
    model = pickle.loads(pickle.dumps(Recommender(time_column="when").fit(log[:5500]))).partial_fit(log[5500:])
    assert model.status_ == "converged" and model.objective_ == pytest.approx(theirs["objective"], 1e-6)
    want = fw("recommend", path, "--user", "u1", "--repeats")
    assert [item for item, _ in model.recommend("u1", repeats=True)] == want.item.tolist()
    assert model.score(log[5500:], repeats=True) > 0.3


def test_ratings_are_updated_too(ratings):
    rows = ratings.sample(frac=1, random_state=0)
    new = pd.concat([rows[2800:], pd.DataFrame({"user": ["zoe", "zoe"], "item": [100, 999], "rating": [5.0, 1.0]})])
    model = Recommender(radius=60).fit(rows[:2800])
    loaded, whole = pickle.loads(pickle.dumps(model)), pd.concat([rows[:2800], new])
    with pytest.raises(ValueError, match="give the whole log"):
        loaded.partial_fit(new)
    fresh = Recommender(radius=60).fit(whole)
    for updated in model.partial_fit(new), loaded.partial_fit(whole):
        assert updated.users_ == fresh.users_ and updated.items_ == fresh.items_
        assert updated.lower_bound_ <= fresh.objective_ and updated.objective_ == pytest.approx(fresh.objective_, 2e-3)

import pickle

import numpy as np
import pandas as pd
import pytest
import scipy.sparse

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
    assert got == model.recommend("u3", history=new) == list(zip(want.item, want.prediction, strict=True))
    assert model.predict("u3", [item for item, _ in got], history=new) == pytest.approx([value for _, value in got])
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

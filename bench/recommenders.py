"""One run of a recommender from pip, printed as JSON. bench/run.py makes the environment that it needs.

  recommenders.py libmf|cmfrec TRAIN.csv TEST.csv RANK PENALTY    fits ratings, and gives the test RMSE
  recommenders.py als TRAIN.csv LISTS.csv RANK PENALTY CONFIDENCE    implicit's ALS; writes ten items for each user
  recommenders.py bm25 TRAIN.csv LISTS.csv NEIGHBOURS K1 B    implicit's BM25 neighbours, likewise

LIST_LENGTH in the environment sets another length.
The files have whole numbers as ids. `fit_seconds` and `list_seconds` leave out reading and writing.
"""
import contextlib
import json
import os
import signal
import sys
import time
from collections.abc import Callable

import numpy as np
import pandas as pd

Array = np.ndarray
Predictor = Callable[[Array, Array], Array]
THREADS = 2


def read(path: str, columns: int) -> list[Array]:
    with open(path) as file:
        header = None if file.read(1).isdigit() else 0
    types = dict(list({"user": "i4", "item": "i4", "rating": "f4"}.items())[:columns])
    table = pd.read_csv(path, header=header, usecols=range(columns), names=list(types), dtype=types)
    return [table[name].to_numpy() for name in types]


def fit_libmf(users: Array, items: Array, ratings: Array, rank: int, penalty: float) -> Predictor:
    with contextlib.redirect_stdout(sys.stderr):
        from libmf import mf
    model = mf.MF(k=rank, nr_threads=THREADS, nr_iters=20, quiet=True, copy_data=False,
                  lambda_p1=0, lambda_q1=0, lambda_p2=penalty, lambda_q2=penalty)
    cells = np.empty((len(users), 3), "f4")
    cells[:, 0], cells[:, 1], cells[:, 2] = users, items, ratings
    signal.alarm(5 + len(cells) // 200_000)  # now and then its threads deadlock; the harness then runs it again
    model.fit(cells)
    signal.alarm(0)
    return lambda u, i: model.predict(np.asfortranarray(np.c_[u, i]))  # it reads by columns


def fit_cmfrec(users: Array, items: Array, ratings: Array, rank: int, penalty: float) -> Predictor:
    from cmfrec import CMF
    from scipy.sparse import coo_matrix
    model = CMF(k=rank, lambda_=penalty, scale_lam=True, nthreads=THREADS, use_float=True, finalize_chol=False,
                precompute_for_predictions=False, verbose=False).fit(coo_matrix((ratings, (users, items))))
    return lambda u, i: model.predict(u, i)


def rate(kind: str, train: str, test: str, rank: str, penalty: str) -> dict[str, float]:
    users, items, ratings = read(train, 3)
    began = time.perf_counter()
    predict = {"libmf": fit_libmf, "cmfrec": fit_cmfrec}[kind](users, items, ratings, int(rank), float(penalty))
    seconds = time.perf_counter() - began
    u, i, truth = read(test, 3)
    known = (u <= users.max()) & (i <= items.max())
    values = np.full(len(u), ratings.mean(dtype=float))
    values[known] = np.nan_to_num(predict(u[known], i[known]), nan=values[0])
    return {"fit_seconds": seconds, "test_rmse": np.sqrt(np.mean((np.clip(values, ratings.min(), ratings.max()) - truth) ** 2))}


def lists(kind: str, train: str, out: str, size: str, first: str, second: str) -> dict[str, float]:
    from implicit.cpu.als import AlternatingLeastSquares
    from implicit.nearest_neighbours import BM25Recommender
    from scipy.sparse import csr_matrix
    (users, user_ids), (items, item_ids) = (pd.factorize(column) for column in read(train, 2))
    seen, length = csr_matrix((np.ones(len(users), "f4"), (users, items))), int(os.environ.get("LIST_LENGTH", 10))
    if kind == "als":
        model = AlternatingLeastSquares(factors=int(size), regularization=float(first), alpha=float(second), iterations=15,
                                        num_threads=THREADS, random_state=1)
    else:
        model, seen = BM25Recommender(K=int(size), K1=float(first), B=float(second), num_threads=THREADS), seen.astype(float)
    began = time.perf_counter()
    model.fit(seen, show_progress=False)
    fitted = time.perf_counter()
    best, _ = model.recommend(np.arange(seen.shape[0]), seen, N=length)
    listed = time.perf_counter()
    pd.DataFrame({"user": user_ids.repeat(length), "item": item_ids[best.ravel()]})[best.ravel() >= 0].to_csv(out, index=False)
    return {"fit_seconds": fitted - began, "list_seconds": listed - fitted}


if __name__ == "__main__":
    print(json.dumps((lists if sys.argv[1] in ("als", "bm25") else rate)(*sys.argv[1:])))

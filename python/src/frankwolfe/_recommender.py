"""Predicting ratings, and making lists."""
import os
import warnings
from collections.abc import Hashable, Iterable, Mapping
from typing import Any

import numpy as np
from sklearn.base import BaseEstimator
from sklearn.utils.validation import check_is_fitted

from ._cells import Cells, Side, cells, from_texts, text
from ._matrix import Completing, Matrix
from ._native import Floats, Reply, Texts, floats

Ranking = list[tuple[Any, float]]


class Recommender(Completing, BaseEstimator):
    """A low-rank model of ratings or, if `implicit`, of who picks what, which makes the better lists.

    The parameters are the flags of `fw complete`; with none, validation chooses. Data are a frame with a row for each
    rating, such rows as tuples, or a sparse matrix of users by items. With no ratings, or one value throughout, they are interactions.

    After `fit`: `users_`, `items_`, `implicit_`, `rank_`, `radius_`, `weighting_`, `refit_`, `scale_` and `center_`; `neighbours_` and
    `item_weighting_`, which are 0 unless it is implicit; and the certificate `objective_`, `lower_bound_`, `gap_` and `status_`.
    """

    # A pickle of an earlier release lacks these.
    neighbours: str | float | None = None
    item_weighting: float | None = None

    def __init__(
        self, *, implicit: bool | None = None, min_rating: float | None = None, counts: str | None = None, loss: str = "squared",
        rho: float | None = None, radius: float | None = None, weighting: float | None = None, refit: str | float | None = None,
        scale: str | None = None, center: str | None = None, max_rank: int | None = None, user_column: Hashable | None = None,
        item_column: Hashable | None = None, rating_column: Hashable | None = None, method: str | None = None,
        step: str | float | None = None, tol: float | None = None, rtol: float | None = None, iterations: int | None = None,
        time_limit: float | None = None, threads: int | None = None, seed: int = 0, neighbours: str | float | None = None,
        item_weighting: float | None = None,
    ) -> None:
        self.implicit, self.min_rating, self.counts = implicit, min_rating, counts
        self.loss, self.rho, self.radius, self.weighting = loss, rho, radius, weighting
        self.refit, self.scale, self.center, self.max_rank = refit, scale, center, max_rank
        self.user_column, self.item_column, self.rating_column = user_column, item_column, rating_column
        self.method, self.step, self.tol, self.rtol = method, step, tol, rtol
        self.iterations, self.time_limit, self.threads, self.seed = iterations, time_limit, threads, seed
        self.neighbours, self.item_weighting = neighbours, item_weighting

    def _columns(self) -> tuple[Hashable | None, ...]:
        return self.user_column, self.item_column, self.rating_column

    def fit(self, X: Any, y: None = None, *, users: Iterable[Hashable] | None = None,
            items: Iterable[Hashable] | None = None) -> "Recommender":
        """`users` and `items` are the ids of a sparse matrix's rows and columns, which otherwise count from 0."""
        if y is not None:
            raise ValueError("the ratings are a column of X, so y must be None")
        valued = not self.implicit or self.min_rating is not None or self.counts == "log"
        data, implicit = cells(X, self._columns(), users, items, valued=valued), self.implicit
        if data.values is None and implicit is False:
            raise ValueError("the data have no ratings; name their rating_column, or give implicit=True")
        if implicit is None:
            implicit = data.values is None or (self.radius is None and len(data.values) > 0 and 0 < data.values.min() == data.values.max())
        if implicit and self.min_rating is None and data.values is not None and (left := int((data.values <= 0).sum())):
            warnings.warn(f"{left} of the {len(data.values)} rows have a value of 0 or less, so they are not interactions; "
                          "rating_column='none' takes every row", stacklevel=2)
        parameters = {name: value for name, value in self.get_params(deep=False).items() if not name.endswith("_column")}
        request = data.request()
        reply = self._complete(parameters | {"implicit": implicit, "neighbours": None if self.neighbours is None else str(self.neighbours)},
                               request)
        self._name(reply, dict(zip(request["Users"], data.users.ids, strict=True)),
                   dict(zip(request["Items"], data.items.ids, strict=True)))
        return self

    def _name(self, reply: Reply, users: dict[str, Any], items: dict[str, Any]) -> None:
        self.implicit_, self._users, self._items = reply["implicit"], users, items
        self.neighbours_, self.item_weighting_ = reply["neighbours"], reply["item_weighting"]
        self.users_, self.items_ = [users[id] for id in reply["users"]], [items[id] for id in reply["items"]]

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes the file that `fw complete --model` does, whole or not at all."""
        self._ask().save(path)

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> "Recommender":
        """Opens a file of `save` or of `fw complete`. Its ids are text, unless all of a kind are whole numbers."""
        model, reply = Matrix.load(path)
        self = cls(implicit=reply["implicit"], loss=reply["loss"])
        self._adopt(model, reply)
        self._name(reply, *(dict(zip(reply[side], from_texts(reply[side]), strict=True)) for side in ("users", "items")))
        return self

    def _ask(self) -> Matrix:
        check_is_fitted(self, "model_")
        return self.model_

    def _history(self, history: Any, users: list[Any]) -> Reply | None:
        if history is None:
            return None
        if not isinstance(history, Mapping):
            data = cells(history, self._columns(), valued=not self.implicit_ or self.min_rating is not None or self.counts == "log")
        elif len(users) == 1:
            values = floats(list(history.values()), "the history")
            data = Cells(Side(users, np.zeros(len(history), np.int32)), Side.of(list(history)), values)
        else:
            raise ValueError("a mapping is the history of one user; give a frame for several")
        if data.values is None and not self.implicit_:
            raise ValueError("the history has no ratings, and the model is one of ratings")
        return data.request()

    def predict(self, X: Any, items: Any = None, *, history: Any = None) -> Floats:
        """Returns a rating, or an implicit model's score, for each row of X; or for the users X and the `items` beside them.

        `history` has the ratings of new users, as data to fit do, or maps the items of the only user to theirs.
        For an unknown user or item, the prediction comes from the biases alone.
        """
        model = self._ask()
        if items is None:
            pairs = cells(X, self._columns()[:2])
        else:
            users, items = ([ids] if np.ndim(ids) == 0 else ids for ids in (X, items))
            pairs = Cells(Side.of(users), Side.of(items), None)
            if np.ndim(X) == 0:
                pairs.users.places = np.zeros(len(pairs.items.places), np.int32)
        values: Floats = model.ask("predict", {"Pairs": pairs.request(), "History": self._history(history, pairs.users.ids)})["values"]
        return values

    def recommend(self, user: Hashable | None = None, n: int = 10, *, history: Any = None, items: Iterable[Hashable] | None = None,
                  include_seen: bool = False, exclude: Iterable[Hashable] = ()) -> Ranking:
        """Returns the n best items that the user has not seen, of `items` if given and but for `exclude`, each with its prediction.

        A new user needs no id, only a `history` that maps items to ratings. An unknown one gets what people like most.
        """
        if user is None and not isinstance(history, Mapping):
            raise ValueError("give a user, or a history that maps items to ratings")
        users = ["\0new" if user is None else user]
        return self.recommend_each(users, n, history=history, items=items, include_seen=include_seen, exclude=exclude)[0]

    def recommend_each(self, users: Iterable[Hashable] | None = None, n: int = 10, *, history: Any = None,
                       items: Iterable[Hashable] | None = None, include_seen: bool = False,
                       exclude: Iterable[Hashable] = ()) -> list[Ranking]:
        """Is `recommend` for many users, by default all of `users_`, and many times quicker than one at a time."""
        model = self._ask()
        if any(isinstance(ids, str) for ids in (users, items, exclude)):
            raise ValueError("users, items and exclude are lists of ids, and not one id")
        listed = list(self.users_ if users is None else users)
        reply = model.ask("recommend", {
            "Users": Texts(map(text, listed)), "Items": None if items is None else Texts(map(text, items)), "n": n,
            "include_seen": include_seen, "Exclude": Texts(map(text, exclude)), "History": self._history(history, listed),
        })
        values = iter(reply["values"].tolist())
        return [[(self._items[id], next(values)) for id in ids] for ids in reply["items"]]

    def similar_items(self, item: Hashable, n: int = 10) -> Ranking:
        """Returns the n items that are most like this one, each with its similarity."""
        return self._similar(item, n, users=False)

    def similar_users(self, user: Hashable, n: int = 10) -> Ranking:
        """Returns the n users who are most like this one, each with their similarity."""
        return self._similar(user, n, users=True)

    def _similar(self, id: Hashable, n: int, users: bool) -> Ranking:
        reply = self._ask().ask("similar", {"ID": text(id), "n": n, "Users": users})
        own = self._users if users else self._items
        return [(own[other], value) for other, value in zip(reply["ids"], reply["values"].tolist(), strict=True)]

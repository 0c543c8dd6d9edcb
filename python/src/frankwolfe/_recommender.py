"""Predicting ratings, and making lists."""
import os
import warnings
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import scipy.sparse
from sklearn.base import BaseEstimator
from sklearn.utils.validation import check_is_fitted

from . import _frames
from ._cells import Cells, Side, from_texts, text
from ._docs import documented
from ._history import Axes, sparse_history
from ._log import Log
from ._matrix import Completing, Matrix
from ._native import Floats, Reply, Texts, floats
from ._report import settings, warn_of_limit

Ranking = list[tuple[Any, float]]
_NEW = "\0new"
_READING = ("user_column", "item_column", "rating_column", "time_column", "day_first", "max_gap")
_SOLVER = ("method", "step", "tol", "rtol", "iterations", "time_limit", "threads", "seed")


def _is_mapping(history: Any) -> bool:
    """A Series of pandas maps its index."""
    return isinstance(history, Mapping) or hasattr(history, "items") and getattr(history, "ndim", 0) == 1


@documented
class Recommender(Completing, BaseEstimator):
    """A low-rank model of ratings or, if `implicit`, of who picks what, which makes the better lists.

    With no parameters, validation chooses them all.

    Parameters
    ----------
    implicit : bool, optional
        Fit implicit feedback, such as clicks or purchases, in place of ratings. By default, data with no ratings or with
        one value throughout are taken as such.
    min_rating : float, optional
        If `implicit`, the least value that counts as an interaction. The default is any above 0.
    counts : {"auto", "log", "off"}, optional
        If `implicit`, whether it matters how often a user picked an item.
    neighbours : {"auto", "off"} or float, optional
        If `implicit`, the share from 0 to 1 of item-to-item neighbours, which carry the rare items of a large catalogue.
    item_weighting : float, optional
        If `implicit`, the `weighting` of the items alone. Higher values favour rare items.
    {low_rank}
    user_column, item_column, rating_column : label, optional
        Those columns of a frame. By default they are found by their usual names, or else by place. The `rating_column`
        "none" makes every row an interaction.
    time_column : label, optional
        The column of a frame that has dates, or times as numbers. Validation then holds out the latest events. The default
        is one that plainly does, and "none" uses no times.
    day_first : bool, optional
        Whether a text such as 01/02/2024 has the day first. By default some day above 12 must show that.
    max_gap : float, optional
        A pause between events, in days, to allow. A time that is far from all the others is otherwise refused as wrong.
    half_life : float, optional
        If `implicit`, the days after which an event counts half, or 0 for never. By default validation chooses it.
    {solver}

    Attributes
    ----------
    users_, items_ : list
        The ids.
    user_factors_, item_factors_ : ndarray
        A row of factors for each of `users_` and `items_`. Their product is the low-rank part of a prediction,
        to which the biases or the neighbours add.
    implicit_ : bool
        Whether the data were taken as interactions.
    neighbours_, item_weighting_, half_life_ : float
        Those settings, given or chosen; 0 unless `implicit_`.
    passed_over_ : int
        The events of the last `partial_fit` that the model held already.
    {low_rank_attributes}
    {certificate}

    Examples
    --------
    >>> baskets = [("ann", "tea"), ("ann", "milk"), ("bo", "tea"), ("bo", "milk"), ("cy", "tea"), ("di", "beer")]
    >>> [item for item, score in Recommender().fit(baskets).recommend("cy", 1)]
    ['milk']
    """

    _axes: Axes | None = None
    # The events of the fit, if the model does not hold what an update needs of them. They are not pickled.
    _earlier: Reply | None = None
    # How the log was read. It is None in a pickle that does not know.
    _reading: Reply | None = None
    _has_counts = False

    def __init__(
        self, *, implicit: bool | None = None, min_rating: float | None = None, counts: str | None = None, loss: str = "squared",
        rho: float | None = None, radius: float | None = None, weighting: float | None = None, refit: str | float | None = None,
        scale: str | None = None, center: str | None = None, max_rank: int | None = None, user_column: Hashable | None = None,
        item_column: Hashable | None = None, rating_column: Hashable | None = None, method: str | None = None,
        step: str | float | None = None, tol: float | None = None, rtol: float | None = None, iterations: int | None = None,
        time_limit: float | None = None, threads: int | None = None, seed: int = 0, neighbours: str | float | None = None,
        item_weighting: float | None = None, verbose: bool = False, time_column: Hashable | None = None,
        half_life: float | None = None, day_first: bool | None = None, max_gap: float | None = None,
    ) -> None:
        self.time_column, self.half_life, self.day_first, self.max_gap = time_column, half_life, day_first, max_gap
        self.implicit, self.min_rating, self.counts = implicit, min_rating, counts
        self.loss, self.rho, self.radius, self.weighting = loss, rho, radius, weighting
        self.refit, self.scale, self.center, self.max_rank = refit, scale, center, max_rank
        self.user_column, self.item_column, self.rating_column = user_column, item_column, rating_column
        self.method, self.step, self.tol, self.rtol = method, step, tol, rtol
        self.iterations, self.time_limit, self.threads, self.seed = iterations, time_limit, threads, seed
        self.neighbours, self.item_weighting, self.verbose = neighbours, item_weighting, verbose

    def __getstate__(self) -> Reply:
        return {name: value for name, value in super().__getstate__().items() if name != "_earlier"}

    def _log(self, fitted: bool = True, timed: bool = True) -> Log:
        """Returns how to read the events of a fit, or further ones."""
        implicit, earlier = (self.implicit_, self._reading or {"time": self.time_column}) if fitted else (self.implicit, {})
        earlier = earlier | {name: value for name in ("day_first", "max_gap") if (value := getattr(self, name)) is not None}
        valued = not implicit or self.min_rating is not None or self.counts == "log" or fitted and self._has_counts
        time = self.time_column if timed and (not fitted or earlier.get("time") is not None) else "none"
        return Log((self.user_column, self.item_column, self.rating_column), earlier, valued, time)

    def _cells(self, log: Log, X: Any, y: Any, users: Any = None, items: Any = None) -> Cells:
        if y is None:
            return log.read(X, users, items)
        if scipy.sparse.issparse(X):
            raise ValueError("a sparse matrix holds the ratings, so y must be None")
        data = replace(log, named=log.named[:2]).read(X, users, items)
        data.values = floats(y, "y")
        if len(data.values) != len(data.users.places):
            raise ValueError(f"X has {len(data.users.places)} rows, and y {len(data.values)}")
        return data

    def _need_values(self, data: Cells, name: str) -> None:
        if data.values is None and not self.implicit_:
            raise ValueError(f"{name} has no ratings, and the model is one of ratings")
        if data.values is None and (self.min_rating or 0) > 1:
            raise ValueError(f"{name} has no ratings, and the model counts only those of {self.min_rating} or more")

    def fit(self, X: Any, y: Any = None, *, users: Iterable[Hashable] | None = None,
            items: Iterable[Hashable] | None = None) -> "Recommender":
        """Fits the model, and returns it.

        Parameters
        ----------
        X : frame, list of tuples or sparse matrix
            A row of user, item and perhaps rating for each event; or a matrix of users by items.
        y : array-like, optional
            The ratings, if they are not to be taken from X.
        users, items : list, optional
            The ids of a sparse matrix's rows and columns, which otherwise count from 0.
        """
        users, items = (None if ids is None else _frames.listed(ids) for ids in (users, items))
        data, implicit = self._cells(self._log(fitted=False), X, y, users, items), self.implicit
        if data.values is None and implicit is False:
            raise ValueError("the data have no ratings; name their rating_column, or give implicit=True")
        if implicit is None:
            implicit = data.values is None or (self.radius is None and len(data.values) > 0 and 0 < data.values.min() == data.values.max())
        if implicit and self.min_rating is None and data.values is not None and (left := int((data.values <= 0).sum())):
            warnings.warn(f"{left} of the {len(data.values)} rows have a value of 0 or less, so they are not interactions; "
                          "rating_column='none' takes every row", stacklevel=2)
        parameters = {name: value for name, value in self.get_params(deep=False).items() if name not in _READING}
        request = data.request()
        parameters |= {"implicit": implicit, "neighbours": None if self.neighbours is None else str(self.neighbours), "Listed": True}
        reply = self._complete(parameters, request)
        self._earlier = None if reply["updatable"] else request | {"Value": request["Value"].copy()}
        self._name(reply, dict(zip(request["Users"], data.users.ids, strict=True)),
                   dict(zip(request["Items"], data.items.ids, strict=True)))
        self._axes = Axes(X.shape[0], users, items) if scipy.sparse.issparse(X) else None
        return self

    def partial_fit(self, X: Any, y: Any = None) -> "Recommender":
        """Adds events to the model, as `fw update` does, and returns it. With no model yet, it is `fit`.

        X is read as the log was. Events that the model holds already are passed over; with no times, a batch that it has been
        given before is a ValueError. What validation chose is chosen again whenever the log has grown by a quarter.
        A model with no times that was loaded or unpickled may not hold its own ratings or counts. It then says so, and the
        first update needs the whole log, old and new.

        Parameters
        ----------
        X : frame, list of tuples or sparse matrix
            The new events, as for `fit`. They may have new users and items.
        y : array-like, optional
            The ratings, if they are not to be taken from X.
        """
        if not hasattr(self, "model_"):
            return self.fit(X, y)
        axes = self._axes if scipy.sparse.issparse(X) else None
        data = self._cells(replace(self._log(), further=True), X, y, axes and axes.users, axes and axes.items)
        self._need_values(data, "X")
        request = data.request()
        return self._update({"Ratings": request}, dict(zip(request["Users"], data.users.ids, strict=True)),
                            dict(zip(request["Items"], data.items.ids, strict=True)))

    def forget(self, user: Any) -> "Recommender":
        """Removes a user and their events from the model, as `fw update --forget` does, and returns it.

        Parameters
        ----------
        user : id or list of ids
            Of `users_`.
        """
        self._ask()
        gone = [text(id) for id in (_frames.listed(user) if self._is_several(user) else [user])]
        self._update({"Forget": Texts(gone)}, {}, {})
        self._axes = self._axes and self._axes.without(gone)
        return self

    def _update(self, change: Reply, users: dict[str, Any], items: dict[str, Any]) -> "Recommender":
        solver = settings({name: getattr(self, name) for name in _SOLVER})
        reply = self.model_.ask("update", solver | change | {"Earlier": self._earlier})
        self._adopt(Matrix(reply["model"]), reply)
        self._name(reply, users | self._users, items | self._items)
        self._earlier = None
        warn_of_limit(reply, 3)
        return self

    def _name(self, reply: Reply, users: dict[str, Any], items: dict[str, Any]) -> None:
        self._users, self._items = {id: users[id] for id in reply["users"]}, {id: items[id] for id in reply["items"]}
        self.users_, self.items_ = list(self._users.values()), list(self._items.values())
        self.neighbours_, self.item_weighting_, self.half_life_ = reply["neighbours"], reply["item_weighting"], reply["half_life"]
        self.implicit_, self.passed_over_ = reply["implicit"], reply["passed_over"]
        self._reading, self._has_counts = reply["reading"] | {"time": reply["time_column"] or None}, reply["counts"] == "log"

    def _is_several(self, user: Any) -> bool:
        is_id = isinstance(user, str | bytes) or isinstance(user, tuple) and any(isinstance(id, tuple) for id in self.users_[:1])
        return isinstance(user, Iterable) and not is_id and getattr(user, "ndim", 1) > 0

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes the file that `fw complete --model` does, whole or not at all.

        Parameters
        ----------
        path : str or path
            The file, usually named `.npz`. If it cannot be written, the error is an OSError.
        """
        self._ask().save(path)

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> "Recommender":
        """Opens a file of `save` or of `fw complete`. Its ids are text, unless all of a kind are whole numbers.

        Parameters
        ----------
        path : str or path
            The file.
        """
        model, reply = Matrix.load(path)
        self = cls(implicit=reply["implicit"], loss=reply["loss"], min_rating=reply["min_rating"], time_column=reply["time_column"] or None)
        self._adopt(model, reply)
        self._name(reply, *(dict(zip(reply[side], from_texts(reply[side]), strict=True)) for side in ("users", "items")))
        return self

    def _ask(self) -> Matrix:
        check_is_fitted(self, "model_")
        return self.model_

    def _factors(self, users: bool) -> Floats:
        values: Floats = self._ask().ask("factors", {"Users": users})["values"]
        rows = len(self.users_ if users else self.items_)
        return values.reshape(rows, len(values) // rows)

    @property
    def user_factors_(self) -> Floats:
        """A row of factors for each of `users_`."""
        return self._factors(users=True)

    @property
    def item_factors_(self) -> Floats:
        """A row of factors for each of `items_`."""
        return self._factors(users=False)

    def _history(self, history: Any, users: list[Any], depth: int) -> Reply | None:
        if history is None:
            return None
        if scipy.sparse.issparse(history):
            data = sparse_history(history, users, self._axes, self.items_)
        elif not _is_mapping(history):
            if not _frames.is_frame(history) and np.array(history, object).ndim == 1:
                raise ValueError("a history maps items to ratings, or to 1 for an interaction; or it is a frame, or a sparse matrix")
            data = replace(self._log(), time=None if self._log().time != "none" else "none").read(history)
        elif len(users) == 1:
            pairs = list(history.items())
            values = floats([value for _, value in pairs], "the history")
            data = Cells(Side(users, np.zeros(len(pairs), np.int32)), Side.of([item for item, _ in pairs]), values)
        else:
            raise ValueError("a mapping is the history of one user; give a frame for several")
        self._need_values(data, "the history")
        request = data.request()
        if request["Users"] and set(request["Users"]).isdisjoint(map(text, users)):
            warnings.warn(f"the history is not used, since it is of other users, such as {data.users.ids[0]!r}", stacklevel=depth + 1)
        return request

    def score(self, X: Any, y: Any = None, *, repeats: bool = False) -> float:
        """Returns the quality on held-out data, as `fw complete --test` measures it. Higher is better.

        For ratings it is minus the root mean squared error. If `implicit_`, it is the NDCG of lists of 10, over the known users.

        Parameters
        ----------
        X : frame, list of tuples or sparse matrix
            Further events of the users that were fitted. In cross-validation, shuffle the rows.
        y : array-like, optional
            The ratings, if they are not to be taken from X.
        repeats : bool, default=False
            Score the lists of ``recommend(repeats=True)``.
        """
        model, axes = self._ask(), self._axes if scipy.sparse.issparse(X) else None
        if axes and X.shape[0] != axes.rows:
            raise ValueError(f"the matrix has {X.shape[0]} rows for the {axes.rows} users of the fit. To cross-validate, split its "
                             "entries and not its rows: np.column_stack(scipy.sparse.find(X))")
        data = self._cells(self._log(timed=False), X, y, axes and axes.users, axes and axes.items)
        self._need_values(data, "X")
        request = data.request()
        reply = model.ask("score", {"Test": request, "repeats": repeats})
        unknown = np.array([id not in self._users for id in request["Users"]], bool)
        advice = "to cross-validate, shuffle the rows, as with cv=KFold(shuffle=True)"
        if not reply["count"]:
            raise ValueError(f"X has no new interaction of a user whom the model knows; {advice}")
        if (share := unknown[data.users.places].mean()) > 0.5:
            warnings.warn(f"{share:.0%} of the rows are of unknown users, so the score says little; {advice}", stacklevel=2)
        return float(reply["score"])

    @documented
    def predict(self, X: Any, items: Any = None, *, history: Any = None) -> Floats:
        """Returns a rating, or an implicit model's score, for each pair. For an unknown user or item it comes from the biases alone.

        Parameters
        ----------
        X : frame or list of tuples; or ids
            A row of user and item for each pair. With `items`, it is their users, or one user for all.
        items : list or id, optional
            The item of each pair.
        {history}
        """
        model = self._ask()
        if items is None:
            log = self._log(timed=False)
            pairs = replace(log, named=log.named[:2]).read(X)
        else:
            users, items = ([ids] if np.ndim(ids) == 0 else ids for ids in (X, items))
            pairs = Cells(Side.of(users), Side.of(items), None)
            if np.ndim(X) == 0:
                pairs.users.places = np.zeros(len(pairs.items.places), np.int32)
        # The rows of a sparse history go with the users in the order in which they first come.
        first = np.unique(pairs.users.places, return_index=True)[1].argsort() if history is not None else ()
        known = self._history(history, [pairs.users.ids[k] for k in first], 2)
        values: Floats = model.ask("predict", {"Pairs": pairs.request(), "History": known})["values"]
        return values

    @documented
    def recommend(self, user: Any = None, n: int = 10, *, history: Any = None, items: Iterable[Hashable] | None = None,
                  include_seen: bool = False, exclude: Iterable[Hashable] = (), repeats: bool = False) -> list[Any]:
        """Returns the n best items that the user has not seen, as pairs of an item and its prediction.

        Parameters
        ----------
        user : id or list of ids, optional
            A list gives a list for each. A new user needs no id, only a `history`. An unknown one gets what people
            like most, with a warning.
        {history}
        {list}
        """
        self._ask()
        is_data = isinstance(user, Mapping) or _frames.is_frame(user) or scipy.sparse.issparse(user)
        if is_data or user is None and not _is_mapping(history) and not scipy.sparse.issparse(history):
            raise ValueError("give a user's id, or as history= a mapping from items to ratings")
        if self._is_several(user):
            return self._lists(user, n, history, items, include_seen, exclude, repeats)
        return self._lists([_NEW if user is None else user], n, history, items, include_seen, exclude, repeats)[0]

    @documented
    def recommend_each(self, users: Iterable[Hashable] | None = None, n: int = 10, *, history: Any = None,
                       items: Iterable[Hashable] | None = None, include_seen: bool = False,
                       exclude: Iterable[Hashable] = (), repeats: bool = False) -> list[Ranking]:
        """Is `recommend` for many users, and many times quicker than one at a time.

        Parameters
        ----------
        users : list, optional
            Their ids, by default all of `users_`.
        {history}
        {list}
        """
        self._ask()
        return self._lists(self.users_ if users is None else users, n, history, items, include_seen, exclude, repeats)

    def _lists(self, users: Iterable[Hashable], n: int, history: Any, items: Iterable[Hashable] | None, include_seen: bool,
               exclude: Iterable[Hashable], repeats: bool) -> list[Ranking]:
        if any(isinstance(ids, str) for ids in (users, items, exclude)):
            raise ValueError("users, items and exclude are lists of ids, and not one id")
        listed, among = _frames.listed(users), None if items is None else Texts(map(text, items))
        reply = self.model_.ask("recommend", {
            "Users": Texts(map(text, listed)), "Items": among, "ItemCount": len(among or self.items_), "n": n,
            "include_seen": include_seen, "repeats": repeats, "Exclude": Texts(map(text, exclude)),
            "History": self._history(history, listed, 3),
        })
        if unknown := [listed[k] for k in reply["unknown"]]:
            who = "the history" if unknown == [_NEW] else f"the user {unknown[0]!r}" + f" and {len(unknown) - 1} more" * (len(unknown) > 1)
            warnings.warn(f"the model knows no item of {who}, so the list is of what people like most", stacklevel=3)
        values = iter(reply["values"].tolist())
        return [[(self._items[id], next(values)) for id in ids] for ids in reply["items"]]

    def similar_items(self, item: Hashable, n: int = 10) -> Ranking:
        """Returns the n items that are most like this one, each with its similarity.

        Parameters
        ----------
        item : id
            One of `items_`.
        n : int, default=10
            The length of the list.
        """
        return self._similar(item, n, users=False)

    def similar_users(self, user: Hashable, n: int = 10) -> Ranking:
        """Returns the n users who are most like this one, each with their similarity.

        Parameters
        ----------
        user : id
            One of `users_`.
        n : int, default=10
            The length of the list.
        """
        return self._similar(user, n, users=True)

    def _similar(self, id: Hashable, n: int, users: bool) -> Ranking:
        reply = self._ask().ask("similar", {"ID": text(id), "n": n, "Users": users})
        own = self._users if users else self._items
        return [(own[other], value) for other, value in zip(reply["ids"], reply["values"].tolist(), strict=True)]

"""Filling in the blanks of a table."""
import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np
import scipy.sparse
from numpy.typing import NDArray
from sklearn.base import BaseEstimator, OneToOneFeatureMixin, TransformerMixin
from sklearn.utils.validation import check_is_fitted, validate_data

from . import _frames
from ._columns import Columns
from ._design import glance, split
from ._docs import documented
from ._matrix import Completing
from ._native import Floats, Reply, Texts, matrix, unmasked
from ._records import Records, Table


@documented
class Imputer(OneToOneFeatureMixin, TransformerMixin, Completing, BaseEstimator):
    """Replaces each blank of a table by an estimate: from a low-rank model, or in a table of records from how its columns vary together.

    With no parameters, validation chooses them all. A fitted imputer holds rows of the table, so treat its pickle as you treat the data.

    Parameters
    ----------
    categorical : list of str or int, optional
        Columns whose numbers are categories, so that a blank gets one of them. Text and booleans are so in any case.
    unrounded : bool, optional
        Give the expected value even in a column with few values, or with one that is common, where the likeliest of
        those is given otherwise. The default is True for an array, and False for a frame.
    keep_sentinels : bool, default=False
        Take a number such as -9999 in a frame as a value, although it is far from the rest of its column.
    {low_rank}
    {solver}

    Attributes
    ----------
    empty_ : ndarray
        The places of the columns of numbers that had no values. Their blanks become 0.
    {low_rank_attributes}
    {certificate}
    """

    # The second model of a table of records, and whether it is the better one for the numbers.
    _second: str | None = None
    _second_for_numbers = True
    _rules: str | None = None
    _records: Records | None = None
    _gives_array = False  # although it has records

    def __init__(
        self, *, loss: str = "squared", rho: float | None = None, radius: float | None = None, weighting: float | None = None,
        refit: str | float | None = None, scale: str | None = None, center: str | None = None, max_rank: int | None = None,
        method: str | None = None, step: str | float | None = None, tol: float | None = None, rtol: float | None = None,
        iterations: int | None = None, time_limit: float | None = None, threads: int | None = None, seed: int = 0,
        verbose: bool = False, categorical: Sequence[str | int] | None = None, unrounded: bool | None = None,
        keep_sentinels: bool = False,
    ) -> None:
        self.categorical, self.unrounded, self.keep_sentinels = categorical, unrounded, keep_sentinels
        self.loss, self.rho, self.radius, self.weighting = loss, rho, radius, weighting
        self.refit, self.scale, self.center, self.max_rank = refit, scale, center, max_rank
        self.method, self.step, self.tol, self.rtol = method, step, tol, rtol
        self.iterations, self.time_limit, self.threads, self.seed, self.verbose = iterations, time_limit, threads, seed, verbose

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = tags.input_tags.sparse = True
        return tags

    def _columns(self, X: Any) -> Table:
        return split(unmasked(X), [str(j) for j in range(self.n_features_in_)])

    def _choose(self, X: Any) -> Records | None:
        """Returns None for a plain matrix."""
        is_frame = _frames.is_frame(X)
        if not is_frame and self.categorical is None:
            return None
        table = self._columns(validate_data(self, X, skip_check_array=True))
        places = [] if self.categorical is None else Columns(X.columns if is_frame else range(len(table)), None).places(self.categorical)
        categorical = [name for j, (name, column) in enumerate(table.items()) if j in places or _frames.is_gappy_flag(column)]
        self._gives_array = not is_frame or _frames.are_numbers(X)
        if self._gives_array and not categorical:
            return None
        return Records.learn(table, categorical, self.keep_sentinels or not is_frame)

    def _table(self, X: Any, reset: bool) -> Floats:
        """Returns a copy of the numbers."""
        if reset:
            self._records = self._choose(X)
        if self._records:
            if not self._gives_array and not _frames.is_frame(X):
                raise ValueError("the imputer was fitted to a frame with text, so X must be one too")
            return self._records.read(self._columns(validate_data(self, X, reset=False, skip_check_array=True)))[0]
        table = validate_data(self, unmasked(X), reset=reset, accept_sparse="csr", ensure_all_finite="allow-nan", dtype=np.float64,
                              copy=True)
        table = np.asarray(table.toarray() if scipy.sparse.issparse(table) else table)
        if _frames.is_frame(X) and not self.keep_sentinels:
            glance(table, list(X.columns))
        return table

    def _cells(self, table: Floats, chosen: NDArray[np.bool_], prefix: str) -> Reply:
        rows, columns = np.nonzero(chosen)
        names = np.array(getattr(self, "feature_names_in_", range(1, self.n_features_in_ + 1)), object)
        return {"Users": Texts(f"{prefix}{i + 1}" for i in range(len(table))), "User": rows.astype(np.int32), "Value": table[chosen],
                "Items": Texts(map(str, names[self._records.amounts] if self._records else names)), "Item": columns.astype(np.int32)}

    def _request(self, X: Any, table: Floats) -> Reply:
        return {"Table": matrix(table, "X"), "threads": self.threads} | (self._records.request(self._columns(X)) if self._records else {})

    def _learn(self, X: Any) -> Floats:
        table = self._table(X, reset=True)
        known = ~np.isnan(table)
        self._complete(self.get_params(deep=False) | {"categorical": None}, self._cells(table, known, ""))
        reply = self.model_.ask("fit_second", self._request(X, table) | {"seed": self.seed})
        self._second, self._second_for_numbers = reply.get("second"), reply.get("numbers", True)
        self.empty_ = np.flatnonzero(~known.any(axis=0))
        if self._records:
            self.empty_ = np.array(self._records.amounts, np.intp)[self.empty_]
            if left := self._records.keep(self._columns(X), reply.get("categories", 0)):
                warnings.warn(f"the columns {left} are left as they are, blanks too", stacklevel=3)
        self._rules = ""
        if len(self.empty_):
            warnings.warn(f"the columns {self.empty_.tolist()} have no values, so their blanks become 0", stacklevel=3)
        return table

    def _fill(self, X: Any, table: Floats, new: bool) -> Any:
        empty = np.isin(self._records.amounts, self.empty_) if self._records else self.empty_
        table[:, empty] = np.nan_to_num(table[:, empty])
        given = table.copy()
        second = self._second and self.model_.ask("fill_second", self._request(X, table) | {"Second": self._second})
        if second and self._second_for_numbers:
            table = second["values"].reshape(table.shape)
        else:
            blank, prefix = np.isnan(table), "new " * new
            history = self._cells(table, ~blank & blank.any(axis=1, keepdims=True), prefix) if new else None
            table[blank] = self.model_.ask("predict", {"Pairs": self._cells(table, blank, prefix), "History": history})["values"]
        if self._rules is not None:
            reply = self.model_.ask("apply_rules", {
                "Table": matrix(given, "X"), "Filled": table, "Rules": self._rules,
                "Second": self._second if self._second_for_numbers else None,
                "Likeliest": _frames.is_frame(X) if self.unrounded is None else not self.unrounded,
            })
            table, self._rules = reply["values"].reshape(table.shape), reply["rules"]
        if not self._records:
            return table
        columns = self._columns(X)
        changes = self._records.changes(columns, table, second["codes"] if second else np.zeros(0))
        if not self._gives_array:
            return _frames.replaced(X, changes)
        filled = [changes[j] if j in changes else _frames.numbers(column) for j, column in enumerate(columns.values())]
        return np.array(filled, np.float64).T

    @documented
    def fit(self, X: Any, y: Any = None) -> "Imputer":
        """Fits the model, and returns it.

        Parameters
        ----------
        {X}
        y : None
            Is not used.
        """
        self._fill(X, self._learn(X), new=False)  # which learns the rules
        return self

    @documented
    def fit_transform(self, X: Any, y: Any = None) -> Any:
        """Fits the model, and returns X filled in, as `fw fill` does, but with all the digits.

        A frame with text comes back as a frame, and anything else as an array. The zeros of a sparse matrix are values.

        Parameters
        ----------
        {X}
        y : None
            Is not used.
        """
        return self._fill(X, self._learn(X), new=False)

    @documented
    def transform(self, X: Any) -> Any:
        """Returns X filled in, with its rows taken as new ones.

        Parameters
        ----------
        {X}
        """
        check_is_fitted(self, "model_")
        return self._fill(X, self._table(X, reset=False), new=True)

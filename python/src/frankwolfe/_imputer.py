"""Filling in the blanks of a table."""
import warnings
from typing import Any

import numpy as np
import scipy.sparse
from numpy.typing import NDArray
from sklearn.base import BaseEstimator, OneToOneFeatureMixin, TransformerMixin
from sklearn.utils.validation import check_is_fitted, validate_data

from ._matrix import Completing
from ._native import Floats, Reply, Texts, matrix


class Imputer(OneToOneFeatureMixin, TransformerMixin, Completing, BaseEstimator):
    """Replaces each NaN of a table by an estimate: from a low-rank model, or in a table of records from how its columns vary together.

    The parameters are the flags of `fw complete`; with none, validation chooses. `fit_transform` gives what
    `fw complete --fill --unrounded` does, and `transform` takes its rows as new ones. A sparse matrix is made dense, and its zeros are
    values. A fitted imputer holds rows of the table, so treat its pickle as you treat the data.

    After `fit`: `rank_`, `radius_`, `weighting_`, `refit_`, `scale_` and `center_`, and the certificate
    `objective_`, `lower_bound_`, `gap_` and `status_`.
    """

    _second: str | None = None

    def __init__(
        self, *, loss: str = "squared", rho: float | None = None, radius: float | None = None, weighting: float | None = None,
        refit: str | float | None = None, scale: str | None = None, center: str | None = None, max_rank: int | None = None,
        method: str | None = None, step: str | float | None = None, tol: float | None = None, rtol: float | None = None,
        iterations: int | None = None, time_limit: float | None = None, threads: int | None = None, seed: int = 0,
    ) -> None:
        self.loss, self.rho, self.radius, self.weighting = loss, rho, radius, weighting
        self.refit, self.scale, self.center, self.max_rank = refit, scale, center, max_rank
        self.method, self.step, self.tol, self.rtol = method, step, tol, rtol
        self.iterations, self.time_limit, self.threads, self.seed = iterations, time_limit, threads, seed

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = tags.input_tags.sparse = True
        return tags

    def _table(self, X: Any, reset: bool) -> Floats:
        X = validate_data(self, X, reset=reset, accept_sparse="csr", ensure_all_finite="allow-nan", dtype=np.float64, copy=True)
        return np.asarray(X.toarray() if scipy.sparse.issparse(X) else X)

    def _cells(self, table: Floats, chosen: NDArray[np.bool_], prefix: str) -> Reply:
        rows, columns = np.nonzero(chosen)
        names = getattr(self, "feature_names_in_", range(1, table.shape[1] + 1))
        return {"Users": Texts(f"{prefix}{i + 1}" for i in range(len(table))), "Items": Texts(map(str, names)),
                "User": rows.astype(np.int32), "Item": columns.astype(np.int32), "Value": table[chosen]}

    def _learn(self, X: Any) -> Floats:
        table = self._table(X, reset=True)
        known = ~np.isnan(table)
        self._complete(self.get_params(deep=False), self._cells(table, known, ""))
        request = {"Table": matrix(table, "X"), "threads": self.threads, "seed": self.seed}
        self._second = self.model_.ask("fit_second", request).get("second")
        self.empty_ = np.flatnonzero(~known.any(axis=0))
        if len(self.empty_):
            warnings.warn(f"the columns {self.empty_.tolist()} have no values, so their blanks become 0", stacklevel=3)
        return table

    def _fill(self, table: Floats, new: bool) -> Floats:
        table[:, self.empty_] = np.nan_to_num(table[:, self.empty_])
        if self._second is not None:
            request = {"Table": matrix(table, "X"), "Second": self._second, "threads": self.threads}
            return np.asarray(self.model_.ask("fill_second", request)["values"].reshape(table.shape))
        blank, prefix = np.isnan(table), "new " * new
        history = self._cells(table, ~blank & blank.any(axis=1, keepdims=True), prefix) if new else None
        table[blank] = self.model_.ask("predict", {"Pairs": self._cells(table, blank, prefix), "History": history})["values"]
        return table

    def fit(self, X: Any, y: Any = None) -> "Imputer":
        self._learn(X)
        return self

    def fit_transform(self, X: Any, y: Any = None) -> Floats:
        return self._fill(self._learn(X), new=False)

    def transform(self, X: Any) -> Floats:
        check_is_fitted(self, "model_")
        return self._fill(self._table(X, reset=False), new=True)

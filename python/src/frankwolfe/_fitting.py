"""What the linear models share: reading X, sending the settings, and taking the fit."""
import warnings
from collections.abc import Mapping, Sequence
from contextlib import suppress
from copy import deepcopy
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from sklearn.base import BaseEstimator, is_classifier
from sklearn.model_selection import check_cv
from sklearn.utils.validation import check_consistent_length, check_is_fitted, validate_data

from . import _frames
from ._columns import Columns
from ._design import Design, fold_numbers, glance
from ._native import Floats, Reply, Texts, call, floats, matrix, unmasked
from ._report import Certified, settings, solve, warn_of_limit

Bounds = float | Sequence[float | None] | Floats | Mapping[Any, float | None] | None
Names = Sequence[str | int] | None
# The library looks for NaN itself, which spares a pass over the data.
_ACCEPT: Reply = {"accept_sparse": "csr", "ensure_all_finite": False, "dtype": np.float64}
_NOT_SENT = ("free", "groups", "lower", "upper", "cv", "penalty_factor", "class_weight", "missing", "features", "categorical",
             "keep_sentinels")
# Warnings point past `fit` and `_fit`, at the user's line.
_USER = 3
LOG_LINK = ("poisson", "gamma", "tweedie")


class Linear(Certified, BaseEstimator):
    coef_: Floats
    loss_: str
    _design: Design | None = None
    _unsolved: tuple[Reply, Reply] | None = None
    # The least and the greatest of each column of a frame of numbers.
    _ranges: Floats | None = None

    def __init__(
        self, *, loss: str | None = None, set: str = "l1", radius: float | None = None, radius_factor: float | None = None,
        ridge: float = 0.0, nonnegative: bool = False, free: Names = None, groups: ArrayLike | None = None,
        lower: Bounds = None, upper: Bounds = None, standardize: bool | None = None, intercept: bool | None = None,
        rho: float | None = None, folds: int | None = None, cv: Any = None, ordered_folds: bool | None = None, one_se: bool = False,
        method: str | None = None, step: str | float | None = None, tol: float | None = None, rtol: float | None = None,
        iterations: int | None = None, time_limit: float | None = None, threads: int | None = None, seed: int = 0,
        alpha: float | None = None, l1_ratio: float | None = None, penalty_factor: Bounds = None, weigh_groups: bool = False,
        missing: str | None = None, features: Names = None, categorical: Names = None, verbose: bool = False,
        power: float | None = None, keep_sentinels: bool = False,
    ) -> None:
        self.power, self.keep_sentinels = power, keep_sentinels
        self.alpha, self.l1_ratio, self.penalty_factor, self.weigh_groups = alpha, l1_ratio, penalty_factor, weigh_groups
        self.loss, self.set, self.radius, self.radius_factor = loss, set, radius, radius_factor
        self.ridge, self.nonnegative, self.free, self.groups = ridge, nonnegative, free, groups
        self.lower, self.upper, self.standardize, self.intercept = lower, upper, standardize, intercept
        self.rho, self.folds, self.cv, self.ordered_folds, self.one_se = rho, folds, cv, ordered_folds, one_se
        self.method, self.step, self.tol, self.rtol = method, step, tol, rtol
        self.iterations, self.time_limit, self.threads, self.seed = iterations, time_limit, threads, seed
        self.missing, self.features, self.categorical, self.verbose = missing, features, categorical, verbose

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse, tags.target_tags.positive_only = True, self.loss in LOG_LINK
        tags.input_tags.allow_nan = self.missing == "mean"
        return tags

    @property
    def penalty(self) -> str | None:
        """Is "l1" on the sets that make coefficients exactly 0. `SelectFromModel` then keeps all the others."""
        return "l1" if self.set in ("l1", "group-l1", "simplex", "unit-simplex", "capped-simplex") else None

    @property
    def coef_names_(self) -> list[str]:
        """The name of each coefficient."""
        check_is_fitted(self, "coef_")
        return self._design.names if self._design else self._names()

    @cached_property
    def path_(self) -> Reply | None:
        """The fits along the path are solved on first use, from a copy of the data, which is held until then."""
        check_is_fitted(self, "coef_")
        if self._unsolved is None:
            return None
        request, path = self._unsolved
        path |= call("regression.path", request | {"Radii": path["radius"], "Lambdas": path["lambda"]})
        shape = len(path["radius"]), *np.shape(self.intercept_)
        self._unsolved = None
        return path | {"coef": path["coef"].reshape(*shape, -1), "intercept": path["intercept"].reshape(shape)}

    def __getstate__(self) -> Reply:
        """A pickle has the path, and neither the data nor the text of the categories that the model does not use."""
        with suppress(AttributeError, ValueError, RuntimeError):
            self.path_  # noqa: B018
        state = {name: value for name, value in super().__getstate__().items() if name != "_unsolved"}
        return state | {"_design": self._design.pruned(self.coef_)} if self._design else state

    def _names(self) -> list[str]:
        return list(getattr(self, "feature_names_in_", ())) or [f"x{j}" for j in range(self.n_features_in_)]

    def _check(self, X: Any, y: ArrayLike, **target: bool) -> tuple[Any, Any, Sequence[Any] | None, bool]:
        """Returns X and y; a frame's labels; and whether X is a plain matrix, or is yet to be encoded."""
        X, y = unmasked(X), unmasked(y)
        labels, self._ranges = list(X.columns) if _frames.is_frame(X) else None, None
        is_as_given = self.missing in (None, "error") and self.features is None and self.categorical is None
        if is_as_given and (not labels or _frames.are_numbers(X)):
            numbers, y = validate_data(self, X, y, **target, **_ACCEPT)
            if not labels or not self._is_telling(numbers, y, labels):
                return numbers, y, labels, True
        y = validate_data(self, y=y, **target)
        X = validate_data(self, X, **({"skip_check_array": True} if labels else _ACCEPT | {"accept_sparse": False}))
        check_consistent_length(X, y)
        return X, y, labels, False

    def _is_telling(self, X: Any, y: Any, labels: Sequence[Any]) -> bool:
        """Looks at a frame of numbers. It says whether the names call for judging the columns as those of a file."""
        if not isinstance(X, np.ndarray):
            return False
        ranges, telling = glance(X[:1] if self.keep_sentinels else X, labels)
        if not self.keep_sentinels:
            self._ranges = ranges
            if not is_classifier(self):
                glance(floats(y, "y")[:, None], ["y"])
        return telling

    def _encode(self, X: Any, y: Floats, columns: Columns) -> tuple[Design, Any, NDArray[np.intp], Floats | None]:
        names = [str(label) for label in columns.labels] if _frames.is_frame(X) else self._names()
        features, categorical = (None if given is None else [names[j] for j in columns.places(given)]
                                 for given in (self.features, self.categorical))
        # Of a plain matrix every column counts, as it does with no blanks.
        if features is None and (not _frames.is_frame(X) or _frames.are_numbers(X) and not glance(np.zeros((1, len(names))), names)[1]):
            features = names
        return Design.learn(X, names, y, missing=self.missing, features=features, categorical=categorical or (),
                            labelled=is_classifier(self), keep_sentinels=self.keep_sentinels or not _frames.is_frame(X),
                            depth=_USER + 1)

    def _folds(self, X: Any, y: Any, fold_by: Any, kept: NDArray[np.intp]) -> Reply:
        if self.cv is None:
            labels = None if fold_by is None else fold_numbers(fold_by, bool(self.ordered_folds), _USER + 1)
            return {"FoldBy": _of_rows(labels, kept, len(y))}
        if self.folds is not None:
            raise ValueError("give folds or cv, not both")
        places = np.full(len(y), -1, np.intp)
        places[kept] = np.arange(len(kept))
        splits = check_cv(self.cv, y, classifier=is_classifier(self)).split(X, y, fold_by)
        try:
            return {"Splits": [[places[rows][places[rows] >= 0] for rows in split] for split in splits]}
        except IndexError as error:
            raise ValueError(f"cv has a row that X lacks: {error}") from error

    def _by_column(self, columns: Columns) -> Reply:
        factors = columns.numbers(self.penalty_factor, "penalty_factor", 1.0)
        lower, upper = columns.numbers(self.lower, "lower", -np.inf), columns.numbers(self.upper, "upper", np.inf)
        free = [columns.fitted(column) for column in np.atleast_1d(np.array(() if self.free is None else self.free, object))]
        by_source = columns.sources if columns.design and self.set == "group-l1" else None
        return {
            "Factors": np.repeat(factors, len(columns.sources)) if factors is not None and len(factors) == 1 else factors,
            "Lower": lower, "Upper": upper, "Free": np.concatenate([np.zeros(0, np.intp), *free]),
            "Groups": by_source if self.groups is None else columns.groups(self.groups),
        }

    def _fit(self, X: Any, y: Any, labels: Sequence[Any] | None, plain: bool, loss: str, fold_by: Any, rows: Reply) -> Floats:
        """Returns the intercepts. Rows has the fields that describe them, such as their weights."""
        if self.rho is not None and loss != "huber":
            raise ValueError("rho applies to loss='huber' only")
        own = {name: value for name, value in self.get_params(deep=False).items() if name not in _NOT_SENT}
        labels, target = labels or range(X.shape[1]), floats(y, "y")
        design, numbers, kept, times = (None, X, np.arange(len(y)), None) if plain else self._encode(X, target, Columns(labels, None))
        rows = {name: _of_rows(value, kept, len(y)) for name, value in (rows | {"Y": target}).items()}
        request = self._folds(X, y, fold_by, kept) | self._by_column(Columns(labels, design)) | rows
        request["Times"] = None if self.ordered_folds is False else times if times is not None else rows["Times"]
        names = design.names if design else list(getattr(self, "feature_names_in_", ()))
        request = settings(own) | request | {"loss": loss, "X": matrix(numbers, "X"), "Names": Texts(names)}
        try:
            reply = solve("regression.fit", request)
        except ValueError as error:
            if isinstance(numbers, np.ndarray) and np.isnan(numbers).any() and "NaN and inf" in str(error):
                error.args = (f"{error}; for blanks, give missing='mean' or missing='drop'",)
            raise
        self._take(reply, "penalty", "region", "by_time")
        self._design, self.coef_, self.has_offset_ = design, reply["coefficients"], rows.get("Offset") is not None
        self.path_ = self._unsolved = None
        if path := reply.get("path"):
            del self.path_
            self._unsolved = deepcopy(request), path
        warn_of_limit(reply, _USER)
        for doubt in reply["warnings"]:
            warnings.warn(doubt, stacklevel=_USER)
        intercepts: Floats = reply["intercepts"]
        return intercepts

    def _apply(self, X: Any, loss: str | None = None, probabilities: bool = False, offset: Floats | None = None) -> Floats:
        check_is_fitted(self, "coef_")
        if offset is None and getattr(self, "has_offset_", False):
            raise ValueError("the model was fitted with an offset or an exposure; give that of these rows, or ones for a rate")
        X, coefficients = unmasked(X), np.atleast_2d(self.coef_)
        if self._design:
            X = self._design.apply(X, _USER)
            coefficients = coefficients if self._design.kept is None else coefficients[:, self._design.kept]
        else:
            X = validate_data(self, X, reset=False, **_ACCEPT)
            if self._ranges is not None and isinstance(X, np.ndarray):
                glance(X, self._names(), self._ranges)
        values: Floats = call("regression.predict", {
            "X": matrix(X, "X"), "Loss": loss or self.loss_, "Probabilities": probabilities, "Offset": offset,
            "Coefficients": floats(np.ravel(coefficients), "coef_"), "Intercepts": floats(np.ravel(self.intercept_), "intercept_"),
        })["values"]
        return values


def _of_rows(value: Any, kept: NDArray[np.intp], rows: int) -> Any:
    """Returns the kept entries of what has one for each row. Anything else is left for the library to judge."""
    if not isinstance(value, np.ndarray) or len(kept) == rows:
        return value
    if len(value) != rows:
        raise ValueError(f"X has {rows} rows, and their weights, offsets or fold_by have {len(value)}")
    return value[kept]

"""Linear models whose coefficients are constrained."""
import warnings
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import expit
from sklearn.base import BaseEstimator, ClassifierMixin, RegressorMixin, is_classifier
from sklearn.model_selection import check_cv
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import check_is_fitted, validate_data

from ._native import Floats, Reply, call, codes, floats, matrix, optional
from ._report import Certified, settings, warn_of_limit

Bounds = float | Sequence[float] | Floats | Mapping[str | int, float] | None
# The library looks for NaN itself, which spares a pass over the data.
_ACCEPT: Reply = {"accept_sparse": "csr", "ensure_all_finite": False, "dtype": np.float64}
_NOT_SENT = ("free", "groups", "lower", "upper", "cv", "penalty_factor", "class_weight")


def _offset(offset: ArrayLike | None, exposure: ArrayLike | None, loss: str | None) -> Floats | None:
    given = optional(offset, "offset")
    if exposure is None:
        return given
    amounts = floats(exposure, "exposure")
    if loss != "poisson":
        raise ValueError("exposure applies to loss='poisson' only; under another loss, give offset")
    if not (amounts > 0).all():
        raise ValueError(f"an exposure must be above 0, and that of row {np.argmin(amounts > 0)} is not")
    if given is not None and len(given) != len(amounts):
        raise ValueError(f"there are {len(given)} offsets and {len(amounts)} exposures")
    return np.asarray(np.log(amounts) + (0 if given is None else given))


class _Linear(Certified, BaseEstimator):
    coef_: Floats
    loss_: str

    def __init__(
        self, *, loss: str | None = None, set: str = "l1", radius: float | None = None, radius_factor: float | None = None,
        ridge: float = 0.0, nonnegative: bool = False, free: Sequence[str | int] | None = None, groups: ArrayLike | None = None,
        lower: Bounds = None, upper: Bounds = None, standardize: bool | None = None, intercept: bool | None = None,
        rho: float | None = None, folds: int | None = None, cv: Any = None, ordered_folds: bool = False, one_se: bool = False,
        method: str | None = None, step: str | float | None = None, tol: float | None = None, rtol: float | None = None,
        iterations: int | None = None, time_limit: float | None = None, threads: int | None = None, seed: int = 0,
        alpha: float | None = None, l1_ratio: float | None = None, penalty_factor: Bounds = None, weigh_groups: bool = False,
    ) -> None:
        self.alpha, self.l1_ratio, self.penalty_factor, self.weigh_groups = alpha, l1_ratio, penalty_factor, weigh_groups
        self.loss, self.set, self.radius, self.radius_factor = loss, set, radius, radius_factor
        self.ridge, self.nonnegative, self.free, self.groups = ridge, nonnegative, free, groups
        self.lower, self.upper, self.standardize, self.intercept = lower, upper, standardize, intercept
        self.rho, self.folds, self.cv, self.ordered_folds, self.one_se = rho, folds, cv, ordered_folds, one_se
        self.method, self.step, self.tol, self.rtol = method, step, tol, rtol
        self.iterations, self.time_limit, self.threads, self.seed = iterations, time_limit, threads, seed

    def __setstate__(self, state: Reply) -> None:
        """A pickle from an earlier release lacks the newer parameters."""
        super().__setstate__(type(self)().get_params() | state)

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse, tags.target_tags.positive_only = True, self.loss == "poisson"
        return tags

    def _place(self, column: str | int) -> int:
        names = list(getattr(self, "feature_names_in_", ()))
        if isinstance(column, str) and column in names:
            return names.index(column)
        if isinstance(column, int | np.integer) and not isinstance(column, bool) and 0 <= column < self.n_features_in_:
            return int(column)
        raise ValueError(f"there is no column {column!r}; give the name of a frame's column, or a number below {self.n_features_in_}")

    def _bounds(self, given: Bounds, name: str, otherwise: float) -> Floats | None:
        if not isinstance(given, Mapping):
            return None if given is None else floats(np.atleast_1d(given), name)
        bounds = np.full(self.n_features_in_, otherwise)
        bounds[[self._place(column) for column in given]] = floats(list(given.values()), name)
        return bounds

    def _folds(self, X: Any, y: Any, fold_by: Any) -> Reply:
        if self.cv is None:
            labels = None if fold_by is None else np.asarray(fold_by)
            if labels is not None and (labels != labels).any():
                raise ValueError("fold_by has a missing value")
            return {"FoldBy": None if labels is None else codes(labels).astype(np.float64)}
        if self.folds is not None:
            raise ValueError("give folds or cv, not both")
        rows, splits = np.arange(len(y), dtype=np.intp), check_cv(self.cv, y, classifier=is_classifier(self)).split(X, y, fold_by)
        try:
            return {"Splits": [(rows[train], rows[test]) for train, test in splits]}
        except IndexError as error:
            raise ValueError(f"cv has a row that X lacks: {error}") from error

    def _fit(self, X: Any, y: Any, loss: str, fold_by: ArrayLike | None, rows: Reply) -> Floats:
        """Returns the intercepts. Rows has the fields that describe them, such as their weights."""
        own = {name: value for name, value in self.get_params(deep=False).items() if name not in _NOT_SENT}
        factors = self._bounds(self.penalty_factor, "penalty_factor", 1.0)
        free = np.atleast_1d(np.array(() if self.free is None else self.free, object))
        if self.rho is not None and loss != "huber":
            raise ValueError("rho applies to loss='huber' only")
        reply = call("regression.fit", settings(own) | self._folds(X, y, fold_by) | rows | {
            "loss": loss, "X": matrix(X, "X"), "Y": floats(y, "y"),
            "Factors": np.repeat(factors, X.shape[1]) if factors is not None and len(factors) == 1 else factors,
            "Lower": self._bounds(self.lower, "lower", 0.0),
            "Upper": self._bounds(self.upper, "upper", 1.0 if self.set == "box" else np.inf),
            "Free": np.array([self._place(c) for c in free], np.intp), "Groups": None if self.groups is None else codes(self.groups),
        })
        self._take(reply, "penalty", "path", "region")
        self.coef_, self.has_offset_ = reply["coefficients"], rows.get("Offset") is not None
        if path := reply.get("path"):
            outputs = (len(reply["intercepts"]),) if is_classifier(self) else ()
            path["coef"], path["intercept"] = path["coef"].reshape(-1, *outputs, X.shape[1]), path["intercept"].reshape(-1, *outputs)
        warn_of_limit(reply, 3)
        if reply["counters"]:
            warnings.warn(f"the columns {reply['counters']} count time or rows, and are weighed like the others", stacklevel=3)
        if reply["separated"]:
            warnings.warn("the free columns predict some rows without fail, so the sizes of their coefficients mean nothing", stacklevel=3)
        intercepts: Floats = reply["intercepts"]
        return intercepts

    def _apply(self, X: Any, loss: str | None = None, probabilities: bool = False, offset: Floats | None = None) -> Floats:
        check_is_fitted(self, "coef_")
        if offset is None and getattr(self, "has_offset_", False):
            warnings.warn("the model was fitted with an offset or an exposure, and these predictions have none; give it", stacklevel=3)
        values: Floats = call("regression.predict", {
            "X": matrix(validate_data(self, X, reset=False, **_ACCEPT), "X"), "Loss": loss or self.loss_, "Probabilities": probabilities,
            "Offset": offset,
            "Coefficients": floats(np.ravel(self.coef_), "coef_"), "Intercepts": floats(np.ravel(self.intercept_), "intercept_"),
        })["values"]
        return values


class Regressor(RegressorMixin, _Linear):
    """A linear model of numbers or counts, with its coefficients in a set. With no parameters it is the cross-validated lasso.

    The parameters are the flags of `fw fit`. `loss` is "squared", "huber" or "poisson". `set` is "l1", "l2", any "lP", "linf",
    "group-l1", "simplex", "unit-simplex", "capped-simplex" or "box". `free` lists columns by name or number, and `lower` and
    `upper` may map them to bounds. `groups` labels each column. `cv` takes a splitter of scikit-learn in place of `folds`.
    `alpha` and `l1_ratio` fit at scikit-learn's penalty in place of a radius. `penalty_factor` weighs each column, as glmnet's does.

    After `fit`: `coef_` and `intercept_`, in the units of the data; `radius_`; `penalty_`, which matches it in glmnet and
    scikit-learn; `path_`, the radii tried, with their `coef`;
    and the certificate `objective_`, `lower_bound_`, `gap_` and `status_`.
    """

    def fit(self, X: Any, y: ArrayLike, sample_weight: ArrayLike | None = None, fold_by: ArrayLike | None = None,
            offset: ArrayLike | None = None, exposure: ArrayLike | None = None) -> "Regressor":
        """Rows with the same label in `fold_by` stay in one fold; under `ordered_folds` the labels are times.

        `offset` is added to each row's score. Under the Poisson loss, the expected count is proportional to `exposure`.
        """
        if self.loss not in (None, "squared", "huber", "poisson"):
            raise ValueError(f"the loss {self.loss!r} is not one of squared, huber and poisson; a Classifier takes labels")
        X, y = validate_data(self, X, y, y_numeric=True, **_ACCEPT)
        rows = {"Weights": optional(sample_weight, "sample_weight"), "Offset": _offset(offset, exposure, self.loss)}
        self.intercept_ = float(self._fit(X, y, self.loss or "squared", fold_by, rows)[0])
        return self

    def predict(self, X: Any, offset: ArrayLike | None = None, exposure: ArrayLike | None = None) -> Floats:
        """Returns the predictions: under the Poisson loss, the expected counts."""
        return self._apply(X, offset=_offset(offset, exposure, self.loss))


class Classifier(ClassifierMixin, _Linear):
    """A linear model of labels, with the parameters and the attributes of `Regressor`.

    `loss` is "logistic" or "multinomial", by default as the number of `classes_` calls for. `coef_` has one row
    under the first, and one for each class under the second. `class_weight` is "balanced", or maps labels to weights.
    """

    def __init__(
        self, *, loss: str | None = None, set: str = "l1", radius: float | None = None, radius_factor: float | None = None,
        ridge: float = 0.0, nonnegative: bool = False, free: Sequence[str | int] | None = None, groups: ArrayLike | None = None,
        lower: Bounds = None, upper: Bounds = None, standardize: bool | None = None, intercept: bool | None = None,
        rho: float | None = None, folds: int | None = None, cv: Any = None, ordered_folds: bool = False, one_se: bool = False,
        method: str | None = None, step: str | float | None = None, tol: float | None = None, rtol: float | None = None,
        iterations: int | None = None, time_limit: float | None = None, threads: int | None = None, seed: int = 0,
        alpha: float | None = None, l1_ratio: float | None = None, penalty_factor: Bounds = None, weigh_groups: bool = False,
        class_weight: Mapping[Any, float] | str | None = None,
    ) -> None:
        super().__init__(
            loss=loss, set=set, radius=radius, radius_factor=radius_factor, ridge=ridge, nonnegative=nonnegative, free=free,
            groups=groups, lower=lower, upper=upper, standardize=standardize, intercept=intercept, rho=rho, folds=folds, cv=cv,
            ordered_folds=ordered_folds, one_se=one_se, method=method, step=step, tol=tol, rtol=rtol, iterations=iterations,
            time_limit=time_limit, threads=threads, seed=seed, alpha=alpha, l1_ratio=l1_ratio, penalty_factor=penalty_factor,
            weigh_groups=weigh_groups,
        )
        self.class_weight = class_weight

    def _weights(self, sample_weight: ArrayLike | None, classes: NDArray[Any], places: NDArray[np.intp]) -> Reply:
        weights = optional(sample_weight, "sample_weight")
        if isinstance(self.class_weight, Mapping):
            if unknown := [label for label in self.class_weight if label not in classes.tolist()]:
                raise ValueError(f"class_weight has the labels {unknown}, which y lacks")
            by_row = floats([self.class_weight.get(label, 1.0) for label in classes.tolist()], "class_weight")[places]
            weights = by_row if weights is None else by_row * weights
        elif self.class_weight not in (None, "balanced"):
            raise ValueError(f"class_weight is {self.class_weight!r}; give 'balanced', or a mapping from labels to weights")
        return {"Weights": weights, "Balanced": self.class_weight == "balanced"}

    def fit(self, X: Any, y: ArrayLike, sample_weight: ArrayLike | None = None, fold_by: ArrayLike | None = None,
            offset: ArrayLike | None = None) -> "Classifier":
        """Rows with the same label in `fold_by` stay in one fold; under `ordered_folds` the labels are times."""
        if self.loss not in (None, "logistic", "multinomial"):
            raise ValueError(f"the loss {self.loss!r} is not one of logistic and multinomial; a Regressor takes numbers")
        X, y = validate_data(self, X, y, **_ACCEPT)
        check_classification_targets(y)
        classes, places = np.unique(y, return_inverse=True)
        rows = self._weights(sample_weight, classes, places) | {"Offset": optional(offset, "offset")}
        self.intercept_ = self._fit(X, places, self.loss or ("multinomial" if len(classes) > 2 else "logistic"), fold_by, rows)
        self.classes_, self.coef_ = classes, self.coef_.reshape(len(self.intercept_), -1)
        return self

    def decision_function(self, X: Any, offset: ArrayLike | None = None) -> Floats:
        """Returns the log-odds of the second of two classes, or else a score for each class."""
        scores = self._apply(X, "squared", offset=optional(offset, "offset")).reshape(len(self.intercept_), -1)
        if len(scores) > 2:
            return scores.T
        return np.asarray(scores[0] if len(scores) == 1 else scores[1] - scores[0])

    def predict_proba(self, X: Any, offset: ArrayLike | None = None) -> Floats:
        if offset is not None and len(getattr(self, "classes_", ())) == 2:
            odds = self.decision_function(X, offset)
            return np.column_stack([expit(-odds), expit(odds)])
        return self._apply(X, probabilities=True).reshape(-1, len(self.classes_))

    def predict(self, X: Any, offset: ArrayLike | None = None) -> NDArray[Any]:
        likeliest = self.predict_proba(X, offset).argmax(axis=1)
        return np.asarray(self.classes_[likeliest])

"""Linear models whose coefficients are constrained."""
import warnings
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from sklearn.base import BaseEstimator, ClassifierMixin, RegressorMixin, is_classifier
from sklearn.model_selection import check_cv
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import check_is_fitted, validate_data

from ._native import Floats, Reply, call, codes, floats, matrix, optional
from ._report import Certified, settings, warn_of_limit

Bounds = float | Sequence[float] | Floats | Mapping[str | int, float] | None
# The library looks for NaN itself, which spares a pass over the data.
_ACCEPT: Reply = {"accept_sparse": "csr", "ensure_all_finite": False, "dtype": np.float64}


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
    ) -> None:
        self.loss, self.set, self.radius, self.radius_factor = loss, set, radius, radius_factor
        self.ridge, self.nonnegative, self.free, self.groups = ridge, nonnegative, free, groups
        self.lower, self.upper, self.standardize, self.intercept = lower, upper, standardize, intercept
        self.rho, self.folds, self.cv, self.ordered_folds, self.one_se = rho, folds, cv, ordered_folds, one_se
        self.method, self.step, self.tol, self.rtol = method, step, tol, rtol
        self.iterations, self.time_limit, self.threads, self.seed = iterations, time_limit, threads, seed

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

    def _fit(self, X: Any, y: Any, loss: str, sample_weight: ArrayLike | None, fold_by: ArrayLike | None) -> Floats:
        """Returns the intercepts."""
        own = {name: value for name, value in self.get_params(deep=False).items() if name not in ("free", "groups", "lower", "upper", "cv")}
        free = np.atleast_1d(np.array(() if self.free is None else self.free, object))
        if self.rho is not None and loss != "huber":
            raise ValueError("rho applies to loss='huber' only")
        reply = call("regression.fit", settings(own) | self._folds(X, y, fold_by) | {
            "loss": loss, "X": matrix(X, "X"), "Y": floats(y, "y"), "Weights": optional(sample_weight, "sample_weight"),
            "Lower": self._bounds(self.lower, "lower", 0.0),
            "Upper": self._bounds(self.upper, "upper", 1.0 if self.set == "box" else np.inf),
            "Free": np.array([self._place(c) for c in free], np.intp), "Groups": None if self.groups is None else codes(self.groups),
        })
        self._take(reply, "penalty", "path", "region")
        self.coef_ = reply["coefficients"]
        warn_of_limit(reply, 3)
        if reply["counters"]:
            warnings.warn(f"the columns {reply['counters']} count time or rows, and are weighed like the others", stacklevel=3)
        if reply["separated"]:
            warnings.warn("the free columns predict some rows without fail, so the sizes of their coefficients mean nothing", stacklevel=3)
        intercepts: Floats = reply["intercepts"]
        return intercepts

    def _apply(self, X: Any, loss: str | None = None, probabilities: bool = False) -> Floats:
        check_is_fitted(self, "coef_")
        values: Floats = call("regression.predict", {
            "X": matrix(validate_data(self, X, reset=False, **_ACCEPT), "X"), "Loss": loss or self.loss_, "Probabilities": probabilities,
            "Coefficients": floats(np.ravel(self.coef_), "coef_"), "Intercepts": floats(np.ravel(self.intercept_), "intercept_"),
        })["values"]
        return values


class Regressor(RegressorMixin, _Linear):
    """A linear model of numbers or counts, with its coefficients in a set. With no parameters it is the cross-validated lasso.

    The parameters are the flags of `fw fit`. `loss` is "squared", "huber" or "poisson". `set` is "l1", "l2", any "lP", "linf",
    "group-l1", "simplex", "unit-simplex", "capped-simplex" or "box". `free` lists columns by name or number, and `lower` and
    `upper` may map them to bounds. `groups` labels each column. `cv` takes a splitter of scikit-learn in place of `folds`.

    After `fit`: `coef_` and `intercept_`, in the units of the data; `radius_`; `penalty_`, which matches it in glmnet and
    scikit-learn; `path_`, the radii tried; and the certificate `objective_`, `lower_bound_`, `gap_` and `status_`.
    """

    def fit(self, X: Any, y: ArrayLike, sample_weight: ArrayLike | None = None, fold_by: ArrayLike | None = None) -> "Regressor":
        """Rows with the same label in `fold_by` stay in one fold; under `ordered_folds` the labels are times."""
        if self.loss not in (None, "squared", "huber", "poisson"):
            raise ValueError(f"the loss {self.loss!r} is not one of squared, huber and poisson; a Classifier takes labels")
        X, y = validate_data(self, X, y, y_numeric=True, **_ACCEPT)
        self.intercept_ = float(self._fit(X, y, self.loss or "squared", sample_weight, fold_by)[0])
        return self

    def predict(self, X: Any) -> Floats:
        """Returns the predictions: under the Poisson loss, the expected counts."""
        return self._apply(X)


class Classifier(ClassifierMixin, _Linear):
    """A linear model of labels, with the parameters and the attributes of `Regressor`.

    `loss` is "logistic" or "multinomial", by default as the number of `classes_` calls for. `coef_` has one row
    under the first, and one for each class under the second.
    """

    def fit(self, X: Any, y: ArrayLike, sample_weight: ArrayLike | None = None, fold_by: ArrayLike | None = None) -> "Classifier":
        """Rows with the same label in `fold_by` stay in one fold; under `ordered_folds` the labels are times."""
        if self.loss not in (None, "logistic", "multinomial"):
            raise ValueError(f"the loss {self.loss!r} is not one of logistic and multinomial; a Regressor takes numbers")
        X, y = validate_data(self, X, y, **_ACCEPT)
        check_classification_targets(y)
        classes, places = np.unique(y, return_inverse=True)
        self.intercept_ = self._fit(X, places, self.loss or ("multinomial" if len(classes) > 2 else "logistic"), sample_weight, fold_by)
        self.classes_, self.coef_ = classes, self.coef_.reshape(len(self.intercept_), -1)
        return self

    def decision_function(self, X: Any) -> Floats:
        """Returns the log-odds of the second of two classes, or else a score for each class."""
        scores = self._apply(X, "squared").reshape(len(self.intercept_), -1)
        if len(scores) > 2:
            return scores.T
        return np.asarray(scores[0] if len(scores) == 1 else scores[1] - scores[0])

    def predict_proba(self, X: Any) -> Floats:
        return self._apply(X, probabilities=True).reshape(-1, len(self.classes_))

    def predict(self, X: Any) -> NDArray[Any]:
        likeliest = self.predict_proba(X).argmax(axis=1)
        return np.asarray(self.classes_[likeliest])

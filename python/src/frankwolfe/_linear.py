"""Linear models whose coefficients are constrained."""
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import expit
from sklearn.base import ClassifierMixin, RegressorMixin
from sklearn.metrics import accuracy_score, r2_score
from sklearn.utils.multiclass import check_classification_targets

from ._docs import documented
from ._fitting import LOG_LINK, Bounds, Linear, Names
from ._frames import index_times
from ._native import Floats, Reply, floats, optional


def _offset(offset: ArrayLike | None, exposure: ArrayLike | None, loss: str | None) -> Floats | None:
    given = optional(offset, "offset")
    if exposure is None:
        return given
    amounts = floats(exposure, "exposure")
    if loss not in LOG_LINK:
        raise ValueError("exposure applies to loss='poisson', 'gamma' and 'tweedie' only; under another loss, give offset")
    if not (amounts > 0).all():
        raise ValueError(f"an exposure must be above 0, and that of row {np.argmin(amounts > 0)} is not")
    if given is not None and len(given) != len(amounts):
        raise ValueError(f"there are {len(given)} offsets and {len(amounts)} exposures")
    return np.asarray(np.log(amounts) + (0 if given is None else given))


@documented
class Regressor(RegressorMixin, Linear):
    """A linear model of numbers or counts, with its coefficients in a set. With no parameters it is the cross-validated lasso.

    Parameters
    ----------
    loss : {"squared", "huber", "poisson", "gamma", "tweedie"}, default="squared"
        "huber" is for a target with outliers, "poisson" for counts, "gamma" for amounts above 0, and "tweedie" for
        amounts that may be 0. The last three have a logarithmic link.
    power : float, optional
        That of the Tweedie loss, from 1 (Poisson) to 2 (Gamma). The default is 1.5.
    {linear}
    {solver}

    Attributes
    ----------
    coef_ : ndarray of shape (n_coefficients,)
        In the units of the data: one for each column, or for each category of a column of text.
    intercept_ : float
        The constant.
    {linear_attributes}
    {certificate}

    Examples
    --------
    >>> model = Regressor(set="simplex").fit([[1, 0], [0, 1], [1, 2]], [0.25, 0.75, 1.75])
    >>> model.coef_.round(3).tolist(), model.status_
    ([0.25, 0.75], 'converged')
    """

    @documented
    def fit(self, X: Any, y: ArrayLike, sample_weight: ArrayLike | None = None, fold_by: ArrayLike | None = None,
            offset: ArrayLike | None = None, exposure: ArrayLike | None = None) -> "Regressor":
        """Fits the model, and returns it.

        Parameters
        ----------
        {X}
        y : array-like of shape (n_samples,)
            The numbers or counts to predict.
        {rows}
        {offset}
        {exposure}
        """
        if self.loss not in (None, "squared", "huber", *LOG_LINK):
            raise ValueError(f"the loss {self.loss!r} is not one of squared, huber, poisson, gamma and tweedie; a Classifier takes labels")
        rows = {"Weights": optional(sample_weight, "sample_weight"), "Offset": _offset(offset, exposure, self.loss),
                "Times": index_times(X)}
        X, y, labels, plain = self._check(X, y, y_numeric=True)
        self.intercept_ = float(self._fit(X, y, labels, plain, self.loss or "squared", fold_by, rows)[0])
        return self

    @documented
    def predict(self, X: Any, offset: ArrayLike | None = None, exposure: ArrayLike | None = None) -> Floats:
        """Returns the predictions: under a logarithmic link, the expected values.

        Parameters
        ----------
        {X}
        {offset}
        {exposure}
        """
        return self._apply(X, offset=_offset(offset, exposure, self.loss))

    @documented
    def score(self, X: Any, y: ArrayLike, sample_weight: ArrayLike | None = None,
              offset: ArrayLike | None = None, exposure: ArrayLike | None = None) -> float:
        """Returns R². A model that was fitted with an offset or an exposure needs it here too.

        Parameters
        ----------
        {X}
        {scored}
        {offset}
        {exposure}
        """
        return float(r2_score(y, self.predict(X, offset, exposure), sample_weight=sample_weight))


@documented
class Classifier(ClassifierMixin, Linear):
    """A linear model of labels, with its coefficients in a set. With no parameters it is cross-validated lasso logistic regression.

    Parameters
    ----------
    loss : {"logistic", "multinomial"}, optional
        By default "logistic" for two classes, and else "multinomial".
    class_weight : "balanced" or mapping, optional
        Gives each class the same weight in all, or maps labels to the weights of their rows.
    {linear}
    {solver}

    Attributes
    ----------
    classes_ : ndarray
        The labels, in order.
    coef_ : ndarray of shape (1, n_coefficients) or (n_classes, n_coefficients)
        In the units of the data: one row under the logistic loss, and one for each class under the multinomial.
    intercept_ : ndarray
        The constant for each of those rows.
    {linear_attributes}
    {certificate}
    """

    def __init__(
        self, *, loss: str | None = None, set: str = "l1", radius: float | None = None, radius_factor: float | None = None,
        ridge: float = 0.0, nonnegative: bool = False, free: Names = None, groups: ArrayLike | None = None,
        lower: Bounds = None, upper: Bounds = None, standardize: bool | None = None, intercept: bool | None = None,
        rho: float | None = None, folds: int | None = None, cv: Any = None, ordered_folds: bool | None = None, one_se: bool = False,
        method: str | None = None, step: str | float | None = None, tol: float | None = None, rtol: float | None = None,
        iterations: int | None = None, time_limit: float | None = None, threads: int | None = None, seed: int = 0,
        alpha: float | None = None, l1_ratio: float | None = None, penalty_factor: Bounds = None, weigh_groups: bool = False,
        missing: str | None = None, features: Names = None, categorical: Names = None, verbose: bool = False,
        class_weight: Mapping[Any, float] | str | None = None, keep_sentinels: bool = False,
    ) -> None:
        super().__init__(
            keep_sentinels=keep_sentinels,
            loss=loss, set=set, radius=radius, radius_factor=radius_factor, ridge=ridge, nonnegative=nonnegative, free=free,
            groups=groups, lower=lower, upper=upper, standardize=standardize, intercept=intercept, rho=rho, folds=folds, cv=cv,
            ordered_folds=ordered_folds, one_se=one_se, method=method, step=step, tol=tol, rtol=rtol, iterations=iterations,
            time_limit=time_limit, threads=threads, seed=seed, alpha=alpha, l1_ratio=l1_ratio, penalty_factor=penalty_factor,
            weigh_groups=weigh_groups, missing=missing, features=features, categorical=categorical, verbose=verbose,
        )
        self.class_weight = class_weight

    def _weights(self, sample_weight: ArrayLike | None, classes: NDArray[Any], places: NDArray[np.intp]) -> Reply:
        weights = optional(sample_weight, "sample_weight")
        if isinstance(self.class_weight, Mapping):
            # A fold may lack a label. As in scikit-learn, one counts as a slip only if a class is left with no weight.
            unknown = [label for label in self.class_weight if label not in classes.tolist()]
            if unknown and any(label not in self.class_weight for label in classes.tolist()):
                raise ValueError(f"class_weight has the labels {unknown}, which y lacks")
            by_row = floats([self.class_weight.get(label, 1.0) for label in classes.tolist()], "class_weight")[places]
            weights = by_row if weights is None else by_row * weights
        elif self.class_weight not in (None, "balanced"):
            raise ValueError(f"class_weight is {self.class_weight!r}; give 'balanced', or a mapping from labels to weights")
        return {"Weights": weights, "Balanced": self.class_weight == "balanced"}

    @documented
    def fit(self, X: Any, y: ArrayLike, sample_weight: ArrayLike | None = None, fold_by: ArrayLike | None = None,
            offset: ArrayLike | None = None) -> "Classifier":
        """Fits the model, and returns it.

        Parameters
        ----------
        {X}
        y : array-like of shape (n_samples,)
            The labels.
        {rows}
        {offset}
        """
        if self.loss not in (None, "logistic", "multinomial"):
            raise ValueError(f"the loss {self.loss!r} is not one of logistic and multinomial; a Regressor takes numbers")
        times = index_times(X)
        X, y, labels, plain = self._check(X, y)
        check_classification_targets(y)
        classes, places = np.unique(y, return_inverse=True)
        rows = self._weights(sample_weight, classes, places) | {"Offset": optional(offset, "offset"), "Times": times}
        loss = self.loss or ("multinomial" if len(classes) > 2 else "logistic")
        self.intercept_ = self._fit(X, places, labels, plain, loss, fold_by, rows)
        self.classes_, self.coef_ = classes, self.coef_.reshape(len(self.intercept_), -1)
        return self

    @documented
    def decision_function(self, X: Any, offset: ArrayLike | None = None) -> Floats:
        """Returns the log-odds of the second of two classes, or else a score for each class.

        Parameters
        ----------
        {X}
        {offset}
        """
        scores = self._apply(X, "squared", offset=optional(offset, "offset")).reshape(len(self.intercept_), -1)
        if len(scores) > 2:
            return scores.T
        return np.asarray(scores[0] if len(scores) == 1 else scores[1] - scores[0])

    @documented
    def predict_proba(self, X: Any, offset: ArrayLike | None = None) -> Floats:
        """Returns the probability of each of `classes_`, for each row.

        Parameters
        ----------
        {X}
        {offset}
        """
        if offset is not None and len(getattr(self, "classes_", ())) == 2:
            odds = self.decision_function(X, offset)
            return np.column_stack([expit(-odds), expit(odds)])
        return self._apply(X, probabilities=True).reshape(-1, len(self.classes_))

    @documented
    def predict(self, X: Any, offset: ArrayLike | None = None) -> NDArray[Any]:
        """Returns the likeliest label for each row.

        Parameters
        ----------
        {X}
        {offset}
        """
        likeliest = self.predict_proba(X, offset).argmax(axis=1)
        return np.asarray(self.classes_[likeliest])

    @documented
    def score(self, X: Any, y: ArrayLike, sample_weight: ArrayLike | None = None, offset: ArrayLike | None = None) -> float:
        """Returns the accuracy. A model that was fitted with an offset needs it here too.

        Parameters
        ----------
        {X}
        {scored}
        {offset}
        """
        return float(accuracy_score(y, self.predict(X, offset), sample_weight=sample_weight))

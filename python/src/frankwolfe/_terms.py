"""Piecewise-linear terms of an objective."""
from typing import Any

import numpy as np
import scipy.sparse
from numpy.typing import ArrayLike

from ._native import Floats, floats, matrix


class Term:
    """What `Abs` and `Hinge` share."""

    def __init__(self, A: Any = None, b: ArrayLike = 0, weights: ArrayLike = 1) -> None:
        self.A = A if A is None or scipy.sparse.issparse(A) else floats(np.atleast_2d(A), "a term's A", 2)
        self.b, self.weights = floats(np.ravel(b), "a term's b"), floats(np.ravel(weights), "a term's weights")

    def _variables(self) -> int | None:
        """Returns their number, if the term shows it."""
        if self.A is not None:
            return int(self.A.shape[1])
        size = max(len(self.b), len(self.weights))
        return size if size > 1 else None

    def _describe(self, n: int) -> dict[str, Any]:
        rows = n if self.A is None else self.A.shape[0]

        def spread(values: Floats, name: str) -> Floats:
            if len(values) not in (1, rows):
                raise ValueError(f"{type(self).__name__} has {len(values)} entries in {name}, for {rows} rows")
            return np.broadcast_to(values, rows).copy()
        return {"Hinge": isinstance(self, Hinge), "A": None if self.A is None else matrix(self.A, "a term's A"),
                "B": spread(self.b, "b"), "Weights": spread(self.weights, "weights")}


class Abs(Term):
    """Σ weights·|A·x − b|, for the `terms` of `minimize`: a trading cost, or a total variation.

    Parameters
    ----------
    A : array or sparse matrix, optional
        A row for each absolute value. By default the identity.
    b : float or array-like, default=0
        Where each is 0.
    weights : float or array-like, default=1
        Their prices, none of them negative.
    """


class Hinge(Term):
    """Σ weights·max(A·x − b, 0), for the `terms` of `minimize`: a shortfall, as in CVaR.

    Parameters
    ----------
    A : array or sparse matrix
        A row for each hinge. None is the identity.
    b : float or array-like, default=0
        Where each begins to rise.
    weights : float or array-like, default=1
        Their slopes, none of them negative.
    """

    def __init__(self, A: Any, b: ArrayLike = 0, weights: ArrayLike = 1) -> None:
        super().__init__(A, b, weights)


def listed(terms: Any) -> list[Term]:
    """Reads one term or several."""
    given = [terms] if isinstance(terms, Term) else terms
    if not isinstance(given, list | tuple) or not all(isinstance(term, Term) for term in given):
        raise ValueError("terms must be a list of Abs and Hinge or, with term_jac, the number of terms that fun sums")
    return list(given)

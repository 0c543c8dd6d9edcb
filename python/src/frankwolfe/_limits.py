"""SciPy's NonlinearConstraint, as one smooth convex limit for each of its components."""
from collections.abc import Callable
from typing import Any

import numpy as np
import scipy.sparse
from scipy.optimize import NonlinearConstraint

from ._native import Floats, floats


class Limits:
    """The components share each call of the user's functions."""

    def __init__(self, given: NonlinearConstraint) -> None:
        if not callable(given.jac):
            raise ValueError("a NonlinearConstraint needs a function as its jac; differences would not give a true bound")
        if not np.isneginf(np.asarray(given.lb, float)).all():
            raise ValueError("a NonlinearConstraint may have no lower limit, since the points above one are no convex set; "
                             "give lb=-np.inf, and for a concave function h ≥ c take −h ≤ −c")
        if np.any(given.keep_feasible):
            raise ValueError("keep_feasible is not honoured for a NonlinearConstraint")
        self.given = given
        self.upper = floats(np.ravel(given.ub), "a NonlinearConstraint's ub")
        self._at: Floats | None = None

    def size(self, x: Floats) -> None:
        """Learns the number of components, from a call at x if one limit may serve several."""
        if len(self.upper) == 1:
            with np.errstate(all="ignore"):
                self.upper = np.repeat(self.upper, np.size(self.given.fun(x.copy())))

    def component(self, k: int) -> Callable[[Floats], tuple[float, Floats]]:
        def value_and_gradient(x: Floats) -> tuple[float, Floats]:
            if self._at is None or not np.array_equal(x, self._at):
                self._evaluate(x)
            return self._values[k], self._gradients[k]
        return value_and_gradient

    def _evaluate(self, x: Floats) -> None:
        self._at = x
        self._values = floats(np.ravel(self.given.fun(x.copy())), "a NonlinearConstraint's fun").copy()
        jac = self.given.jac(x.copy())
        self._gradients = np.array(jac.toarray() if scipy.sparse.issparse(jac) else jac, ndmin=2)
        if self._gradients.shape != (len(self.upper), len(x)) or len(self._values) != len(self.upper):
            raise ValueError(f"a NonlinearConstraint has {len(self.upper)} limits on {len(x)} variables, but its fun gives "
                             f"{len(self._values)} values and its jac the shape {self._gradients.shape}")

    def hessian(self, k: int) -> Callable[[Floats], Any] | None:
        """Returns that of a component. SciPy's default is an object that stands for none."""
        weights = np.arange(len(self.upper)) == k
        return (lambda x: self.given.hess(x, weights.astype(float))) if callable(self.given.hess) else None

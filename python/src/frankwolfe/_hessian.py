"""The user's Hessian, on its way to the library. python/internal/bridge/hessian.go describes that way."""
from collections.abc import Callable
from typing import Any

import numpy as np
import scipy.sparse

from ._native import Floats, floats, matrix

_BUFFER = 1 << 16


def described(given: Any, n: int, name: str) -> dict[str, Any]:
    """Describes a dense or a sparse matrix, or a vector that is its diagonal."""
    if not scipy.sparse.issparse(given):
        if isinstance(given, str) or np.asarray(given).dtype == object:
            raise ValueError(f"{name} must be a dense or a sparse matrix, or a vector for the diagonal, "
                             f"not a {type(given).__name__}; without one, differences of the gradient serve")
        given = floats(np.atleast_1d(given), name, min(max(np.ndim(given), 1), 2))
    if given.shape not in ((n,), (n, n)):
        raise ValueError(f"{name} has the shape {given.shape}, for {n} variables")
    if given.ndim == 1:
        diagonal = given.toarray() if scipy.sparse.issparse(given) else given
        return {"Rows": n, "Cols": n, "Values": diagonal, "Starts": np.arange(n + 1), "Columns": np.arange(n, dtype=np.int32)}
    return matrix(given, name)


class Stream:
    """Hands over the matrices that a function returns, a buffer at a time."""

    def __init__(self, function: Callable[[Floats], Any], x: Floats, scalars: Floats, name: str) -> None:
        self.function, self.x, self.scalars, self.name = function, x, scalars, name
        self.buffer, self.rest = np.zeros(_BUFFER), np.zeros(0)

    def compute(self) -> None:
        parts = described(self.function(self.x.copy()), len(self.x), self.name)
        self.rest = parts["Values"].ravel()
        if "Starts" in parts:
            count = parts["Starts"][-1]
            self.rest = np.concatenate([parts["Starts"], parts["Columns"][:count], parts["Values"][:count]])
        self.scalars[:2] = "Starts" in parts, len(self.rest)

    def read(self) -> None:
        part, self.rest = self.rest[:_BUFFER], self.rest[_BUFFER:]
        self.buffer[:len(part)] = part

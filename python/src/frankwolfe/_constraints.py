"""SciPy's ways of giving bounds and linear constraints."""
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse
from scipy.optimize import Bounds, LinearConstraint, NonlinearConstraint
from scipy.sparse.linalg import LinearOperator

from ._limits import Limits
from ._native import Floats, ends, floats


class Rows(NamedTuple):
    """lower ≤ A·x ≤ upper, where A is an array, a sparse matrix or a LinearOperator."""

    A: Any
    lower: Floats
    upper: Floats
    keep: bool = False  # the function may be called only where they hold


def _ends(lower: Any, upper: Any, count: int, name: str) -> tuple[Floats, Floats]:
    """Returns so many lower and upper bounds, with infinite ones for None."""
    def spread(given: Any, none: float) -> Floats:
        values = ends(np.ravel(given), name, none)
        if len(values) not in (1, count):
            raise ValueError(f"{name} has {len(values)} bounds, where {count} are needed")
        return np.broadcast_to(values, count).copy()
    return spread(lower, -np.inf), spread(upper, np.inf)


def _is_triple(given: Any) -> bool:
    return isinstance(given, tuple) and len(given) == 3 and not isinstance(given[0], LinearConstraint | NonlinearConstraint | tuple | dict)


def read(constraints: Any) -> list[Rows | Limits]:
    """Reads a LinearConstraint, a NonlinearConstraint or a tuple (A, lb, ub), or a list of those."""
    if constraints is None:
        return []
    several = isinstance(constraints, list | tuple) and not _is_triple(constraints)
    out: list[Rows | Limits] = []
    for given in constraints if several else [constraints]:
        if isinstance(given, NonlinearConstraint):
            out.append(Limits(given))
            continue
        if not isinstance(given, LinearConstraint) and not _is_triple(given):
            raise ValueError(f"a constraint must be a LinearConstraint, a NonlinearConstraint or a tuple (A, lb, ub), "
                             f"not a {type(given).__name__}")
        a, lower, upper = (given.A, given.lb, given.ub) if isinstance(given, LinearConstraint) else given
        if not scipy.sparse.issparse(a) and not isinstance(a, LinearOperator):
            a = floats(np.atleast_2d(a), "a constraint's A", 2)
        if a.shape[0]:
            out.append(Rows(a, *_ends(lower, upper, a.shape[0], "a constraint"), bool(np.any(getattr(given, "keep_feasible", False)))))
    return out


def rows(constraints: Any) -> list[Rows]:
    """Is `read`, where only linear constraints will do."""
    given = read(constraints)
    if any(isinstance(part, Limits) for part in given):
        raise ValueError("these constraints must be linear")
    return [part for part in given if isinstance(part, Rows)]


def in_given_order(multipliers: Floats, given: list[Rows | Limits]) -> Floats:
    """The library has those of the rows, then those of the finite limits, and then those of the sets."""
    own = np.zeros(sum(len(part.upper) for part in given))
    is_row = np.concatenate([np.full(len(part.upper), isinstance(part, Rows)) for part in given])
    is_limit = ~is_row & (np.concatenate([part.upper for part in given]) != np.inf)
    own[is_row], own[is_limit], rest = np.split(multipliers, np.cumsum([is_row.sum(), is_limit.sum()]))
    return np.concatenate([own, rest])


def box(bounds: Any, n: int | None) -> tuple[Floats, Floats]:
    """Reads Bounds, or a pair (min, max) for each variable. One pair serves all n of them."""
    if isinstance(bounds, Bounds):
        lower, upper = bounds.lb, bounds.ub
    else:
        pairs = np.array([(None, None)] if bounds is None else bounds, object, ndmin=2)
        if pairs.shape[1:] != (2,):
            raise ValueError("bounds must be scipy.optimize.Bounds, or a pair (min, max) for each variable")
        lower, upper = pairs.T
    return _ends(lower, upper, n or max(np.size(lower), np.size(upper)), "bounds")


def milp_box(bounds: Any, n: int | None) -> tuple[Floats, Floats]:
    """Is `box`, but also reads the tuple (lower, upper) that `scipy.optimize.milp` takes."""
    if not isinstance(bounds, tuple) or len(bounds) != 2 or not any(np.ndim(side) for side in bounds):
        return box(bounds, n)
    count = n or max(np.size(side) for side in bounds)
    sides = _ends(bounds[0], bounds[1], count, "bounds")
    if count != 2 or any(np.size(side) != 2 for side in bounds):
        return sides
    # For two variables it could also be their two pairs. A reading is out if it leaves no choice of point.
    pairs = box(bounds, count)
    as_sides, as_pairs = ((lower <= upper).all() and (lower < upper).any() for lower, upper in (sides, pairs))
    if as_sides and as_pairs and not np.array_equal(sides, pairs) and not all(isinstance(side, tuple) for side in bounds):
        raise ValueError(f"the bounds {bounds} are ambiguous; give Bounds(lower, upper), or a list of pairs (min, max)")
    return sides if as_sides and not as_pairs else pairs

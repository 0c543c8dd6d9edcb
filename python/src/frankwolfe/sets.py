"""The sets that `minimize` works over. A point is a flat vector, and a matrix lies in it by rows."""
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.optimize import Bounds, milp

from . import _constraints
from ._native import Floats, Reply, call, codes, ends, floats, matrix, optional

__all__ = [
    "Birkhoff", "Box", "CappedSimplex", "Ellipsoid", "Fantope", "Flows", "GroupL1", "Hull", "IntegerHull", "Intersection", "KNormBall",
    "KSparse", "LpBall", "NuclearBall", "Oracle", "OrderedL1", "Polytope", "Product", "Set", "Simplex", "Spectrahedron", "Spectraplex",
    "Transport", "UnitSimplex", "WeightedL1",
]

Register = Callable[[str, Callable[[Floats], Any], int, bool], int]


class Set:
    """A closed convex set of `dim` variables.

    Parameters
    ----------
    kind : str
        The name of the set in the library. Use a subclass, which gives this.
    **fields
        Its parameters.
    """

    def __init__(self, kind: str, **fields: Any) -> None:
        self._fields = {"Kind": kind, **fields}
        self.dim: int = call("set.dim", {"Set": self._describe(lambda *_: 0)})["dim"]

    def _describe(self, register: Register) -> Reply:
        return self._fields

    def __repr__(self) -> str:
        return f"<{type(self).__name__} of {self.dim} variables>"


class LpBall(Set):
    """‖x‖ₚ ≤ radius, for p from 1 to inf.

    Parameters
    ----------
    n : int
        The number of variables.
    p : float
        1 gives sparse answers, 2 the Euclidean ball, and inf a cube.
    radius : float, default=1
        The size of the set.
    """

    def __init__(self, n: int, p: float, radius: float = 1.0) -> None:
        super().__init__("LpBall", n=n, p=p, radius=radius)


class Simplex(Set):
    """x ≥ 0 and Σx = total.

    Parameters
    ----------
    n : int
        The number of variables.
    total : float, default=1
        The sum.
    """

    def __init__(self, n: int, total: float = 1.0) -> None:
        super().__init__("Simplex", n=n, total=total)


class UnitSimplex(Set):
    """x ≥ 0 and Σx ≤ total.

    Parameters
    ----------
    n : int
        The number of variables.
    total : float, default=1
        The most that the sum may be.
    """

    def __init__(self, n: int, total: float = 1.0) -> None:
        super().__init__("UnitSimplex", n=n, total=total)


class CappedSimplex(Set):
    """0 ≤ x ≤ caps and Σx = total.

    Parameters
    ----------
    caps : array-like
        The most that each variable may be. None is no cap.
    total : float, default=1
        The sum.
    """

    def __init__(self, caps: ArrayLike, total: float = 1.0) -> None:
        super().__init__("CappedSimplex", Upper=floats(ends(caps, "caps", total), "caps"), total=total)


class Box(Set):
    """lower ≤ x ≤ upper.

    Parameters
    ----------
    lower, upper : array-like
        The bounds of each variable. One of the two may be a single number. None, or an infinite one, is no bound.
    """

    def __init__(self, lower: Any, upper: Any) -> None:
        lower, upper = np.broadcast_arrays(ends(lower, "lower", -np.inf), ends(upper, "upper", np.inf))
        super().__init__("Box", Lower=floats(lower.copy(), "lower"), Upper=floats(upper.copy(), "upper"))


class WeightedL1(Set):
    """Σ weights·|x − center| ≤ radius.

    Parameters
    ----------
    weights : array-like
        The price of a unit of change in each variable.
    center : array-like, optional
        The centre, by default 0.
    radius : float, default=1
        The size of the set.
    """

    def __init__(self, weights: ArrayLike, center: ArrayLike | None = None, radius: float = 1.0) -> None:
        super().__init__("WeightedL1", Weights=floats(weights, "weights"), Center=optional(center, "center"), radius=radius)


class GroupL1(Set):
    """The Euclidean norms of the groups sum to at most radius.

    Parameters
    ----------
    groups : array-like
        The label of each variable's group.
    radius : float, default=1
        The size of the set.
    """

    def __init__(self, groups: ArrayLike, radius: float = 1.0) -> None:
        super().__init__("GroupL1", Groups=codes(groups), radius=radius)


class OrderedL1(Set):
    """Σ weights[k]·(the k-th largest |x|) ≤ radius, for weights that do not rise.

    Parameters
    ----------
    weights : array-like
        One for each variable, from the largest down.
    radius : float, default=1
        The size of the set.
    """

    def __init__(self, weights: ArrayLike, radius: float = 1.0) -> None:
        super().__init__("OrderedL1", Weights=floats(weights, "weights"), radius=radius)


class KSparse(Set):
    """The convex hull of the vectors with k entries ±radius and no others.

    Parameters
    ----------
    n : int
        The number of variables.
    k : int
        The number of entries of a vertex that are not 0.
    radius : float, default=1
        The size of the set.
    """

    def __init__(self, n: int, k: int, radius: float = 1.0) -> None:
        super().__init__("KSparse", n=n, k=k, radius=radius)


class KNormBall(Set):
    """The k largest |x| sum to at most radius.

    Parameters
    ----------
    n : int
        The number of variables.
    k : int
        The number of entries that count.
    radius : float, default=1
        The size of the set.
    """

    def __init__(self, n: int, k: int, radius: float = 1.0) -> None:
        super().__init__("KNormBall", n=n, k=k, radius=radius)


class Ellipsoid(Set):
    """(x − center)ᵀ·q·(x − center) ≤ radius², for a positive definite q. In an `Intersection`, q may be singular.

    Parameters
    ----------
    q : array-like of shape (n, n)
        A symmetric matrix, such as a covariance.
    center : array-like, optional
        The centre, by default 0.
    radius : float, default=1
        The size of the set.
    """

    def __init__(self, q: ArrayLike, center: ArrayLike | None = None, radius: float = 1.0) -> None:
        super().__init__("Ellipsoid", A=matrix(floats(q, "q", 2), "q"), Center=optional(center, "center"), radius=radius)


class Hull(Set):
    """The convex hull of the rows of points.

    Parameters
    ----------
    points : array or sparse matrix
        A row for each point.
    """

    def __init__(self, points: Any) -> None:
        super().__init__("Hull", A=matrix(points, "points"))


class Birkhoff(Set):
    """The doubly stochastic n×n matrices.

    Parameters
    ----------
    n : int
        The side of the matrix.
    """

    def __init__(self, n: int) -> None:
        super().__init__("Birkhoff", n=n)


class Transport(Set):
    """The plans, row by row, with no negative entry, whose rows sum to supply and whose columns to demand.

    Parameters
    ----------
    supply, demand : array-like
        The sums of the rows, and of the columns. Their totals must agree.
    """

    def __init__(self, supply: ArrayLike, demand: ArrayLike) -> None:
        super().__init__("Transport", Supply=floats(supply, "supply"), Demand=floats(demand, "demand"))


def _nodes(given: ArrayLike, name: str) -> NDArray[np.intp]:
    nodes = floats(np.ravel(given), name)
    if not (np.abs(nodes) < 2**53).all() or (nodes % 1).any():
        raise ValueError(f"the nodes of {name} must be whole numbers")
    return nodes.astype(np.intp)


class Flows(Set):
    """The flows on the links of a directed graph that carry all the trips, as in traffic assignment.

    Parameters
    ----------
    links : array-like of shape (n, 2)
        A row (from, to) for each link. Nodes are whole numbers.
    trips : array-like of shape (m, 3)
        A row (from, to, amount) for each trip.
    terminals : array-like, optional
        Nodes that no trip may pass through.
    """

    def __init__(self, links: ArrayLike, trips: ArrayLike, terminals: ArrayLike = ()) -> None:
        pairs, rows = floats(links, "links", 2), floats(trips, "trips", 2)
        if pairs.shape[1] != 2 or rows.shape[1] != 3:
            raise ValueError(f"links needs rows (from, to), and trips (from, to, amount); their shapes are {pairs.shape} and {rows.shape}")
        super().__init__("Flows", Links=_nodes(pairs, "links"), Trips=_nodes(rows[:, :2], "trips"), Amounts=rows[:, 2].copy(),
                         Terminals=_nodes(terminals, "terminals"))


class NuclearBall(Set):
    """The matrices whose singular values sum to at most radius.

    Parameters
    ----------
    rows, cols : int
        The shape of the matrix.
    radius : float, default=1
        The size of the set.
    """

    def __init__(self, rows: int, cols: int, radius: float = 1.0) -> None:
        super().__init__("NuclearBall", rows=rows, cols=cols, radius=radius)


class Spectraplex(Set):
    """The positive semidefinite n×n matrices with the given trace.

    Parameters
    ----------
    n : int
        The side of the matrix.
    trace : float, default=1
        The sum of its eigenvalues.
    """

    def __init__(self, n: int, trace: float = 1.0) -> None:
        super().__init__("Spectraplex", n=n, total=trace)


class Spectrahedron(Set):
    """The positive semidefinite n×n matrices with at most the given trace.

    Parameters
    ----------
    n : int
        The side of the matrix.
    trace : float, default=1
        The most that its eigenvalues may sum to.
    """

    def __init__(self, n: int, trace: float = 1.0) -> None:
        super().__init__("Spectrahedron", n=n, total=trace)


class Fantope(Set):
    """The symmetric n×n matrices with eigenvalues from 0 to 1 that sum to k.

    Parameters
    ----------
    n : int
        The side of the matrix.
    k : int
        The trace, which is the rank of a vertex.
    """

    def __init__(self, n: int, k: int) -> None:
        super().__init__("Fantope", n=n, k=k)


class Polytope(Set):
    """A·x ≤ b, A_eq·x = b_eq and lower ≤ x ≤ upper. Unlike in `linprog`, no bound is implied.

    Parameters
    ----------
    n : int
        The number of variables.
    A, b : array-like, optional
        The inequalities. A may be sparse.
    A_eq, b_eq : array-like, optional
        The equations.
    lower, upper : float or array-like, optional
        The bounds of the variables. None is no bound.
    """

    def __init__(self, n: int, A: Any = None, b: ArrayLike | None = None, A_eq: Any = None, b_eq: ArrayLike | None = None,
                 lower: ArrayLike | None = None, upper: ArrayLike | None = None) -> None:
        super().__init__("Polytope", n=n, A=None if A is None else matrix(A, "A"), B=optional(b, "b"),
                         AEq=None if A_eq is None else matrix(A_eq, "A_eq"), BEq=optional(b_eq, "b_eq"))
        for name, bounds, none in (("Lower", lower, -np.inf), ("Upper", upper, np.inf)):
            self._fields[name] = np.broadcast_to(ends(bounds, name.lower(), none), self.dim).copy()


class _Combined(Set):
    def __init__(self, kind: str, *parts: Set) -> None:
        if not all(isinstance(part, Set) for part in parts):
            raise ValueError(f"the parts of the {kind.lower()} must be sets")
        self._parts = parts
        super().__init__(kind)

    def _describe(self, register: Register) -> Reply:
        return self._fields | {"Parts": [part._describe(register) for part in self._parts]}


class Product(_Combined):
    """The points of the parts, one after another.

    Parameters
    ----------
    *parts : Set
        The set of each run of variables.
    """

    def __init__(self, *parts: Set) -> None:
        super().__init__("Product", *parts)


class Intersection(_Combined):
    """The points that both sets have. An answer is in `a` exactly, and within its `constr_violation` of a point of `b`.

    Parameters
    ----------
    a, b : Set
        Two sets of the same variables.
    """

    def __init__(self, a: Set, b: Set) -> None:
        super().__init__("Intersection", a, b)


class Oracle(Set):
    """Your own bounded set.

    Parameters
    ----------
    n : int
        The number of variables.
    oracle : callable
        ``oracle(gradient)`` returns a point of the set that minimizes the product with the gradient.
    project : callable, optional
        ``project(x)`` returns the point of the set nearest x. It makes `minimize` far quicker where the optimum mixes many vertices.
    """

    project: Callable[[Floats], ArrayLike] | None = None

    def __init__(self, n: int, oracle: Callable[[Floats], ArrayLike], project: Callable[[Floats], ArrayLike] | None = None) -> None:
        if not callable(oracle) or not (project is None or callable(project)):
            raise ValueError("the oracle must be a function of the gradient, and project one of a point")
        self.oracle, self.project = oracle, project
        super().__init__("Oracle", n=n)

    def _describe(self, register: Register) -> Reply:
        n = self._fields["n"]
        return self._fields | {"Oracle": register("the oracle", self.oracle, n, False),
                               "Project": self.project and register("project", self.project, n, False)}


class IntegerHull(Set):
    """The convex hull of a bounded mixed-integer set, whose oracle is `scipy.optimize.milp`.

    Parameters
    ----------
    constraints : LinearConstraint, tuple (A, lb, ub) or list of those
        As in `milp`.
    bounds : Bounds, tuple (lower, upper) or list of (min, max), optional
        By default, the variables are 0 or more.
    integrality : array-like, default=1
        1 for a whole variable, and 0 for a continuous one.
    options : dict, optional
        Those of `milp`. With a `mip_rel_gap` or a limit, the gap that a solve leaves is taken from the lower bound.
    """

    # The solver's tolerances are absolute, so the costs are scaled up to _COST, and its bound is trusted to _TOLERANCE.
    _COST, _TOLERANCE = 1e5, 1e-6

    def __init__(self, constraints: Any, bounds: Any = None, integrality: ArrayLike = 1, options: dict[str, Any] | None = None) -> None:
        self._rows, self._options = _constraints.rows(constraints), {"mip_rel_gap": 0.0, **(options or {})}
        n = self._rows[0].A.shape[1] if self._rows else np.size(integrality) if np.ndim(integrality) else None
        self._lower, self._upper = _constraints.milp_box((0, None) if bounds is None else bounds, n)
        self._kinds = np.broadcast_to(integrality, len(self._lower))
        super().__init__("Oracle", n=len(self._lower), Inexact=True)

    def _solve(self, gradient: Floats) -> tuple[float, Floats]:
        """Returns by how much a better point could be better, and the point."""
        unit = np.abs(gradient).max() / self._COST or 1.0
        found = milp(gradient / unit, integrality=self._kinds, bounds=Bounds(self._lower, self._upper),
                     constraints=[rows[:3] for rows in self._rows], options=dict(self._options))
        least = found.fun if found.status == 0 and not self._kinds.any() else found.mip_dual_bound
        if found.x is None or least is None or not np.isfinite(least):
            raise ValueError(f"an integer hull must be bounded and have a point, which milp must find within its options: {found.message}")
        point: Floats = np.where(self._kinds % 2 == 1, found.x.round(), found.x)
        return max(0.0, gradient @ point - least * unit) + self._TOLERANCE * unit * gradient.any(), point

    def _describe(self, register: Register) -> Reply:
        return self._fields | {"Oracle": register("the oracle", self._solve, self._fields["n"], True)}

"""Linear and quadratic programs that are solved again and again. python/internal/bridge/program.go describes the state."""
import operator
import threading
from typing import Any

import numpy as np
import scipy.sparse
from numpy.typing import ArrayLike
from scipy.optimize import OptimizeResult

from ._native import Floats, call, ends, floats, forked, library
from ._report import MESSAGES, warn_of_limit

_NUMBER, _SOLVES, _KIND, _HEADER = 0, 3, 9, 17
_UNCHANGED, _DENSE, _COMPRESSED = np.zeros(1), np.ones(1), np.full(1, 2.0)
_PLAIN = (None, "active-set", "interior-point")
# A call that does not look out for Ctrl-C is far cheaper. It will do for so few variables and rows, or after so short a solve.
_SMALL, _SHORT = 500, 0.02
_NO_BOUND = {"c": np.nan, "lower": -np.inf, "upper": np.inf, "row_lower": -np.inf, "row_upper": np.inf}


def _matrix(given: Any, name: str) -> Any:
    return scipy.sparse.csr_array(given) if scipy.sparse.issparse(given) else floats(given, name, 2)


def _packed(given: Any, name: str, shape: tuple[int, int]) -> list[Floats]:
    if given is None:
        return [_UNCHANGED]
    given = _matrix(given, name)
    if given.shape != shape:
        raise ValueError(f"{name} has the shape {given.shape}, and must have {shape}")
    if isinstance(given, np.ndarray):
        return [_DENSE, given.ravel()] if given.size else [_UNCHANGED]
    given.check_format()
    values = floats(given.data, name)
    if name == "Q":
        root = np.sqrt(abs(given.diagonal()))
        miss = (given - given.T).tocoo()
        if (wrong := np.flatnonzero(abs(miss.data) > 1e-10 * root[miss.row] * root[miss.col])).size:
            raise ValueError(f"Q is not symmetric at [{miss.row[wrong[0]]}, {miss.col[wrong[0]]}]; give both triangles")
    return [_COMPRESSED, given.indptr, given.indices[:given.nnz], values[:given.nnz]]


def _positive(value: float | None, name: str) -> Any:
    if value is not None and not value > 0:
        raise ValueError(f"{name} must be above 0, or None")
    return value or 0


class Program:
    """Minimizes ``c @ x + x @ Q @ x / 2`` with ``row_lower <= A @ x <= row_upper`` and ``lower <= x <= upper``.

    It keeps its factors and its last answer, so a solve after `update` is far quicker than the first.

    Parameters
    ----------
    c : array-like
        The cost of each variable. To maximize, give the negatives of `c` and `Q`.
    A : array-like or sparse matrix, optional
        A row for each constraint.
    row_lower, row_upper : array-like or float, optional
        Their bounds, which are equal for an equation. None or an infinity is no bound.
    lower, upper : array-like or float, default=0 and None
        Those of the variables.
    Q : array-like or sparse matrix, optional
        It must be symmetric, with both triangles, and positive semidefinite.

    Examples
    --------
    >>> p = Program([-45, -80], [[5, 20], [10, 15]], row_upper=[400, 450])
    >>> p.solve().x.round(6).tolist()
    [24.0, 14.0]
    >>> p.update(row_upper=[425, 450])
    >>> round(p.solve().fun, 6)
    -2225.0
    """

    def __init__(self, c: ArrayLike, A: Any = None, row_lower: ArrayLike | None = None, row_upper: ArrayLike | None = None,
                 lower: ArrayLike | None = 0, upper: ArrayLike | None = None, Q: Any = None) -> None:
        self._library, self._lock = library(), threading.Lock()
        c, A = floats(c, "c"), None if A is None else _matrix(A, "A")
        if A is None and (row_lower is not None or row_upper is not None):
            raise ValueError("row_lower and row_upper need A")
        n, m = len(c), 0 if A is None else A.shape[0]
        if m and row_lower is None and row_upper is None:
            raise ValueError("A needs row_lower or row_upper")
        self._n, self._m, self._quick = n, m, n + m <= _SMALL
        self._state = state = np.zeros(_HEADER + 5 * n + 4 * m)
        self._address, state[1], state[2] = state.ctypes.data, n, m
        rows = _HEADER + 3 * n
        self._parts = {"c": state[_HEADER:_HEADER + n], "lower": state[_HEADER + n:rows - n], "upper": state[rows - n:rows],
                       "row_lower": state[rows:rows + m], "row_upper": state[rows + m:rows + 2 * m]}
        self._answer = state[rows + 2 * m:]
        self._matrices = [_UNCHANGED, _UNCHANGED]
        for name, given in (("c", c), ("lower", lower), ("upper", upper), ("row_lower", row_lower), ("row_upper", row_upper)):
            self._parts[name][:] = _NO_BOUND[name] if given is None else self._fitting(name, given)
        self._load(A, Q)

    def _fitting(self, name: str, given: Any) -> Any:
        shape = self._parts[name].shape
        if type(given) is np.ndarray and given.dtype == np.float64 and given.shape == shape or type(given) in (int, float):
            return given
        values = ends(given, name, _NO_BOUND[name])
        if values.shape not in (shape, ()):
            raise ValueError(f"{name} has the shape {values.shape}, and must have {shape}")
        return values

    def _load(self, A: Any, Q: Any) -> None:
        a, q = _packed(A, "A", (self._m, self._n)), _packed(Q, "Q", (self._n, self._n))
        matrices, end = np.concatenate(a + q, dtype=np.float64), sum(map(len, a))
        self._state[_SOLVES] = 0
        self._call(matrices)
        for k, part in enumerate((matrices[:end], matrices[end:])):
            if len(part) > 1:
                self._matrices[k] = part

    def _call(self, matrices: Floats | None = None) -> dict[str, Any] | None:
        """Returns the report, unless the state says it all."""
        if self._quick and not forked():
            given = (None, 0) if matrices is None else (matrices.ctypes.data, len(matrices))
            self._library.frankwolfe_solve(self._address, len(self._state), *given)
        else:
            call("program.solve", {"State": self._state, "Matrices": matrices})
        return None if self._state[_KIND] else call("program.report", {"State": self._state})

    def update(self, *, c: ArrayLike | None = None, row_lower: ArrayLike | None = None, row_upper: ArrayLike | None = None,
               lower: ArrayLike | None = None, upper: ArrayLike | None = None, A: Any = None, Q: Any = None) -> None:
        """Changes what is given, in the same shapes. None leaves a part as it is, so to take a bound away give an infinity.

        Parameters
        ----------
        c, row_lower, row_upper, lower, upper : array-like or float, optional
            New costs or bounds.
        A, Q : array-like or sparse matrix, optional
            New matrices. The next solve still starts from the last answer, but has to factor again.
        """
        named = (("c", c), ("lower", lower), ("upper", upper), ("row_lower", row_lower), ("row_upper", row_upper))
        changes = [(self._parts[name], self._fitting(name, given)) for name, given in named if given is not None]
        with self._lock:
            if A is not None or Q is not None:
                self._load(A, Q)
            for part, values in changes:
                part[:] = values

    def solve(self, rtol: float | None = None, time_limit: float | None = None, threads: int | None = None, *,
              tol: float | None = None, iterations: int | None = None) -> OptimizeResult:
        """Solves the program as it is now.

        Parameters
        ----------
        rtol : float, default=1e-6
            Stop when `fun` is proven to be within this share of the optimum.
        time_limit : float, optional
            The most seconds to take.
        threads : int, optional
            The most threads to use. It never changes the answer.
        tol : float, optional
            As `rtol`, but outright.
        iterations : int, optional
            The most steps to take.

        Returns
        -------
        scipy.optimize.OptimizeResult
            It has `x`, `fun`, `success`, `status`, `message`, `nit` and the certificate, as that of `minimize` does. For each
            variable it has the `reduced_costs`. For each row it has the `activities`, ``A @ x``, and the `duals`: how fast
            the optimum rises with the row's bound. The `multipliers` are their negatives.

        Raises
        ------
        InfeasibleError, UnboundedError
            If there is no optimum. The program can still be updated and solved.
        """
        asked = (1, _positive(tol, "tol"), _positive(rtol, "rtol"), operator.index(_positive(iterations, "iterations")),
                 time_limit or 0, operator.index(threads or 0))
        n, m = self._n, self._m
        with self._lock:
            self._state[_SOLVES:_KIND] = asked
            reply = self._call()
            kind, fun, lower_bound, primaldual, gap, violation, steps, seconds = self._state[_KIND:_HEADER].tolist()
            answer, self._quick = self._answer.copy(), n + m <= _SMALL or seconds < _SHORT
        duals = answer[2 * n + m:]
        result = OptimizeResult(
            x=answer[:n], fun=fun, success=True, status="converged", message=MESSAGES["converged"], nit=int(steps),
            lower_bound=lower_bound, primaldual=primaldual, gap=gap, region=None, method=_PLAIN[int(kind)], step="newton",
            constr_violation=violation, reduced_costs=answer[n:2 * n], activities=answer[2 * n:2 * n + m], duals=duals,
            multipliers=0 - duals, seconds=seconds)
        if reply:
            warn_of_limit(reply, 2)
            result.update({name: reply[name] for name in ("status", "region", "method", "step")})
            result.update(success=reply["status"] in ("converged", "stationary"), message=MESSAGES[reply["status"]])
            if reply["status"] == "stationary":
                result.message = "The gap is within the tolerance inside `region`, but no bound is proven beyond it."
        return result

    def __reduce__(self) -> tuple[Any, ...]:
        """A copy has the numbers, and starts afresh."""
        def unpacked(numbers: Floats, rows: int) -> Any:
            if len(numbers) == 1:
                return None
            if numbers[0] == _DENSE[0]:
                return numbers[1:].reshape(rows, self._n)
            columns, values = np.split(numbers[rows + 2:], 2)
            return scipy.sparse.csr_array((values, columns.astype(np.intp), numbers[1:rows + 2].astype(np.intp)), (rows, self._n))
        with self._lock:
            p = {name: part.copy() for name, part in self._parts.items()}
            a, q = unpacked(self._matrices[0], self._m), unpacked(self._matrices[1], self._n)
        rows = (None, None) if a is None else (p["row_lower"], p["row_upper"])
        return type(self), (p["c"], a, *rows, p["lower"], p["upper"], q)

    def __del__(self, forked: Any = forked) -> None:
        if hasattr(self, "_state") and not forked():
            self._library.frankwolfe_release(self._state[_NUMBER])

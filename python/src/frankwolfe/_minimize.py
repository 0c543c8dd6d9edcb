"""Minimizing the user's own function."""
import operator
import warnings
from collections.abc import Callable, Sequence
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import OptimizeResult
from scipy.sparse import csr_array, identity
from scipy.sparse.linalg import LinearOperator
from sklearn.exceptions import ConvergenceWarning

from ._constraints import Rows, box, in_given_order, read
from ._hessian import Stream, described
from ._limits import Limits
from ._native import Floats, Reply, call, floats, matrix
from ._report import MESSAGES, settings, warn_of_limit
from ._scipy import reporter, with_options
from ._terms import Term, listed
from .sets import Box, Flows, Set

Function = Callable[..., Any]
_TRACES = {False: 0, True: 1, "thin": 2}
_MAX_TERMS = 2**31
_CORNERS = ("The function seems to have corners, as abs, max and norms do, and the method needs it smooth. "
            "Give such a part as terms=[Abs(...)] or [Hinge(...)], or make it a constraint.")


def _message(reply: Reply) -> str:
    if reply["not_smooth"]:
        return _CORNERS
    if reply["status"] == "stationary" and not reply["not_convex"]:
        return f"The gap is within the tolerance inside `region`, but {reply['notes'][-1]}."
    return MESSAGES[reply["status"]]


def _store(name: str, returned: Any, out: Floats) -> None:
    result = np.asarray(returned)
    if result.size != out.size or result.dtype.kind not in "fiub":
        raise ValueError(f"{name} must return {out.size} real number{'s' * (out.size > 1)}, not {result.size} of {result.dtype}")
    out[:] = result.ravel()


class _Exchange:
    """The memory through which the library calls the user's functions, and the list of those."""

    def __init__(self, n: int, terms: int) -> None:
        self.x, self.out, self.scalars, self.rows = np.zeros(n), np.zeros(max(n, 1)), np.zeros(4), np.zeros(terms, np.intp)
        self.functions: list[Callable[[], None]] = []

    def add(self, name: str, function: Callable[[Floats], Any], n: int | None = None, paired: bool = False) -> int:
        """Returns the number for a function that gives a number or, if n is given, takes and gives so many.
        A paired one gives a number before those, which is left in the first scalar."""
        def second(x: Floats) -> Any:
            pair = function(x)
            if not isinstance(pair, tuple | list) or len(pair) != 2:
                raise ValueError("with jac=True, fun must return the value and the gradient")
            _store("fun", pair[0], self.scalars[:1])
            return pair[1]
        return self._between(name, second if paired else function, self.x[:n], self.out[:n or 1])

    def _between(self, name: str, function: Callable[[Floats], Any], x: Floats, out: Floats) -> int:
        self.functions.append(lambda: _store(name, function(x.copy()), out))
        return len(self.functions)

    def describe(self, rows: Rows) -> dict[str, Any]:
        if rows.A.shape[1] != len(self.x):
            raise ValueError(f"a constraint's A has {rows.A.shape[1]} columns, for {len(self.x)} variables")
        ends = {"Lower": rows.lower, "Upper": rows.upper}
        if not isinstance(rows.A, LinearOperator):
            return ends | {"A": matrix(rows.A, "a constraint's A")}
        y, x = map(np.zeros, rows.A.shape)
        return ends | {"X": x, "Y": y, "Multiply": self._between("matvec", rows.A.matvec, x, y),
                       "MultiplyTransposed": self._between("rmatvec", rows.A.rmatvec, y, x)}

    def hessian(self, given: Any, args: tuple[Any, ...], name: str) -> dict[str, Any]:
        if not callable(given) or isinstance(given, LinearOperator):
            return {"Constant": described(given, len(self.x), name)}
        stream = Stream(lambda x: given(x, *args), self.x, self.scalars, name)
        self.functions += [stream.compute, stream.read]
        return {"Compute": len(self.functions) - 1, "Read": len(self.functions), "Buffer": stream.buffer}

    def limits(self, given: Limits) -> list[dict[str, Any]]:
        limits = []
        for k in np.flatnonzero(given.upper != np.inf).tolist():
            hessian = given.hessian(k)
            limits.append({"Upper": given.upper[k], "Jac": self.add("jac", given.component(k), len(self.x), paired=True),
                              "Hessian": hessian and self.hessian(hessian, (), "a NonlinearConstraint's hess")})
        return limits

    def hook(self, callback: Function) -> int:
        show = reporter(callback)

        def watch(x: Floats) -> bool:
            t, value, gap, primaldual = self.scalars.tolist()
            try:
                show(OptimizeResult(x=x, nit=int(t), fun=value, gap=gap, primaldual=primaldual))
            except StopIteration:
                return False
            return True
        return self.add("callback", watch)


def _objective(e: _Exchange, fun: Function | None, jac: Function | bool | None, args: tuple[Any, ...]) -> dict[str, int | None]:
    def bound(function: Function) -> Function:
        return (lambda x: function(x, *args)) if args else function
    if not (callable(fun) and (jac is True or callable(jac)) or fun is None and callable(jac)):
        raise ValueError("give fun and its gradient jac, or jac=True if fun returns both; differences would not give a true bound")
    if not callable(jac):
        return {"Jac": e.add("jac", bound(fun), len(e.x), paired=True), "Paired": True}  # type: ignore[arg-type]
    return {"Fun": e.add("fun", bound(fun)) if fun else None, "Jac": e.add("jac", bound(jac), len(e.x))}


def _factors(set: Set, flat: list[Floats]) -> tuple[Floats, Floats, Floats]:
    left, values, right = flat
    rows, cols = (set._fields[side if side in set._fields else "n"] for side in ("rows", "cols"))
    return left.reshape(len(values), rows).T, values, right.reshape(len(values), cols)


def _paths(set: Set, flat: dict[str, Floats]) -> OptimizeResult:
    links, starts = flat["links"].astype(np.intp), flat["starts"].astype(np.intp)
    return OptimizeResult(trips=flat["trips"].astype(np.intp).reshape(-1, 2), flows=flat["flows"], ends=set._fields["Links"].reshape(-1, 2),
                          links=csr_array((np.ones(len(links)), links, starts), (len(starts) - 1, set.dim)), order=links.copy())


def _resumed(set: Set, paths: OptimizeResult, x0: ArrayLike | None) -> dict[str, Any]:
    if not isinstance(set, Flows) or x0 is not None or not isinstance(paths, OptimizeResult) or "order" not in paths:
        raise ValueError("paths must be the .paths of a result, for a run on sets.Flows with no x0")
    whole = {"Trips": paths.trips, "Starts": paths.links.indptr, "Links": paths.order, "Ends": paths.ends}
    return {"Flows": floats(paths.flows, "the paths' flows"), **{name: np.ravel(x).astype(np.intp) for name, x in whole.items()}}


def _domain(set: Set | None, bounds: Any, constraints: Any, n: int | None) -> tuple[Set, list[Rows | Limits]]:
    """Returns the set, and the constraints on it. Bounds are the set if there is none, and else the last rows.
    The number of variables may be known already."""
    given = read(constraints)
    if set is None and (bounds is not None or given or n):
        n = next((part.A.shape[1] for part in given if isinstance(part, Rows)), n)
        if bounds is None and n is None:
            raise ValueError("give x0 or bounds, which tell the number of variables")
        return Box(*box(bounds, n)), given
    if not isinstance(set, Set):
        raise ValueError("give a set of frankwolfe.sets as the second argument, or bounds or constraints; a start is x0")
    if bounds is None:
        return set, given
    keep = bool(np.any(getattr(bounds, "keep_feasible", False)))
    return set, [*given, Rows(identity(set.dim, format="csr"), *box(bounds, set.dim), keep)]


def _earlier(result: OptimizeResult, n: int) -> dict[str, Any]:
    if not isinstance(result, OptimizeResult) or np.shape(result.get("x")) != (n,):
        raise ValueError(f"resume must be an earlier result, whose x has {n} entries")
    return {"X": floats(result.x, "resume.x"), "Multipliers": floats(result.get("multipliers", []), "resume.multipliers"),
            "Memory": vars(result).get("_memory")}


def minimize(
    fun: Function | None, set: Set | None = None, *, jac: Function | bool | None = None, x0: ArrayLike | None = None,
    args: tuple[Any, ...] = (), bounds: Any = None, constraints: Any = None, constr_tol: float | None = None,
    method: str | None = None, step: str | float | Callable[[int], float] | None = None, tol: float | None = None,
    rtol: float | None = None, iterations: int | None = None, time_limit: float | None = None, callback: Function | None = None,
    trace: bool | Literal["thin"] = False, domain: Function | None = None, terms: int | Sequence[Term] | Term = 0,
    term_jac: Function | None = None,
    batch: int | None = None, lipschitz: float | None = None, unchecked: bool = False, repair: bool = False, nonconvex: bool = False,
    threads: int | None = None, seed: int = 0, curvature: Function | None = None, paths: OptimizeResult | None = None,
    options: dict[str, Any] | None = None, hess: Any = None, resume: OptimizeResult | None = None,
) -> OptimizeResult:
    """Minimizes a smooth convex `fun(x, *args)` over a set of `frankwolfe.sets`.

    Parameters
    ----------
    fun : callable or None
        The objective, of a flat vector. It may be None if `jac` is a function.
    set : sets.Set, optional
        Where x must lie. With none, `bounds` and `constraints` describe it.
    jac : callable or True
        The gradient, or True if `fun` returns the value and the gradient. Differences would not give a true bound.
    x0 : array-like, optional
        A start in the set or, with `repair`, near it.
    args : tuple, optional
        Further arguments for `fun` and the other functions.
    bounds : scipy.optimize.Bounds or sequence of (min, max), optional
        As in SciPy, with None for no bound.
    constraints : LinearConstraint, NonlinearConstraint, tuple (A, lb, ub) or list of those, optional
        As in SciPy. A nonlinear one must be convex, with a `jac` and no lower limit.
        In a tuple, A may be a `LinearOperator`. If no point meets them, the InfeasibleError has the
        `multipliers` that prove it. With `keep_feasible`, `fun` is called only where the linear ones all hold.
    constr_tol : float, optional
        How much a constraint may be missed by, as a share of its terms and outright: by default `rtol`, and at most 1e-6.
    method : str, default="auto"
        "auto" chooses its own steps. "vanilla", "away", "fully-corrective" and others are in the manual's toolbox.
    step : str, float or callable, optional
        "log", a number ℓ for ℓ/(t+ℓ), a function g for g(t)/(t+g(t)), "line-search", "adaptive" or "short".
        A step with no `method` implies "vanilla".
    tol : float, optional
        Stop when `fun` is proven to be within this of the optimum. 0 runs all the `iterations`.
    rtol : float, optional
        The same, as a share of `fun`.
    iterations : int, optional
        The most steps to take.
    time_limit : float, optional
        The most seconds to take.
    callback : callable, optional
        Is given each iterate, as an array that also has `x`, `nit`, `fun`, `gap` and `primaldual`; or, if its one parameter
        is called `intermediate_result`, an OptimizeResult of those. It may raise StopIteration.
    trace : bool or "thin", default=False
        Keep `t`, `objective`, `gap`, `primaldual` and `seconds` of every iterate, or if "thin" of ever fewer.
    domain : callable, optional
        Says whether `fun` may be called at x. Without it, a value or a gradient that is NaN or infinite means a shorter step.
    terms : list of Abs and Hinge, or int, optional
        Piecewise-linear terms that add to `fun`, which may then be None. The result's `fun` and its bound are of the sum.
        For the stochastic methods, it is instead the number of terms that `fun` sums.
    term_jac : callable, optional
        ``term_jac(x, rows, *args)`` is the gradient of the sum of those terms.
    batch : int, optional
        The number of terms in a mini-batch.
    lipschitz : float, optional
        The Lipschitz constant of the gradient, for the step "short".
    unchecked : bool, default=False
        Take a function g as the step although it breaks the assumptions of the theory.
    repair : bool, default=False
        Move `x0` into the set.
    nonconvex : bool, default=False
        Seek a stationary point, and claim no bound.
    threads : int, optional
        The most threads to use. Your functions are called on your own.
    seed : int, default=0
        Fixes the mini-batches and any random start.
    curvature : callable, optional
        For a `fun` that is a sum over the coordinates, its second derivatives at x. It speeds up `sets.Flows`.
    paths : OptimizeResult, optional
        The `paths` of an earlier result on `sets.Flows`, to start from. Links and trips may have changed.
    options : dict, optional
        As in SciPy: `maxiter` is `iterations`, `ftol` is `rtol`, and `disp` prints the message.
    hess : matrix, vector or callable, optional
        The Hessian, dense or sparse, or a vector for its diagonal; or ``hess(x, *args)``, which returns one of those. Under
        linear constraints it saves calls. It only steers the steps, so a rough one will do.
    resume : OptimizeResult, optional
        An earlier result to go on from, in place of `x0`, with its multipliers. The function and the limits may have changed.

    Returns
    -------
    scipy.optimize.OptimizeResult
        It has `x`, `fun`, `success`, `status`, `message` and `nit`, and these:

        - `lower_bound`, `primaldual`, `gap`: the certificate, ``lower_bound <= optimum <= fun``. The bound holds on
          the whole set, or is -inf. The status "converged" means that it is within the tolerance. "stationary" is a success
          with no proof: `message` says why, and `region`, unless it is None, is the box within which `gap` holds.
        - `not_convex`, `not_smooth`: the run saw that `fun` is not convex; it ended at what seems a corner.
        - `nfev`, `njev`, `noracle`: the calls of the value, the gradient and the oracle.
        - `constr_violation`, `multipliers`: by how much constraints, and bounds beside a set, are missed, so that `fun`
          may lie below the optimum; and a multiplier for each of their rows, in the order given. After those come the rows
          of a `sets.Polytope`, and the radius of a Euclidean ball or an ellipsoid in an intersection.
        - `reduced_costs`: the multipliers of the bounds of a box or a polytope, and else None. Each is how fast the optimum
          rises with the bound that its variable is on.
        - `factors`: on a nuclear ball, a spectraplex or a spectrahedron, ``(u, s, vh)`` as from a thin SVD.
        - `paths`: on `sets.Flows`, for each path a row of `trips` (from, to), its `flows`, and a row of the sparse matrix
          `links`. Its `order` lists the same links in the order of travel, split as `links.indptr` splits them.

    Examples
    --------
    >>> result = minimize(lambda x: (x @ x, 2 * x), jac=True, bounds=[(1, None), (-1, 1)])
    >>> result.x.round(6).tolist(), result.status
    ([1.0, 0.0], 'converged')
    """
    if resume is not None and (x0 is not None or paths is not None):
        raise ValueError("give only one of x0, paths and resume")
    repair = repair or resume is not None or set is None and x0 is not None  # as SciPy moves a start into its bounds
    corners: list[Term] = []
    if not isinstance(terms, int | np.integer):
        corners, terms = listed(terms), 0
    start = getattr(resume, "x", x0)
    sizes = [term._variables() for term in corners]
    if start is not None and (corners or bounds is not None or constraints is not None):
        sizes.append(np.size(start))
    set, given = _domain(set, bounds, constraints, next(filter(None, sizes), None))
    all_rows, limits = [part for part in given if isinstance(part, Rows)], [part for part in given if isinstance(part, Limits)]
    for part in limits:
        part.size(floats(np.ravel(start), "x0") if start is not None and np.size(start) == set.dim else np.ones(set.dim) / set.dim)
    if trace not in _TRACES:
        raise ValueError(f"trace is {trace!r}; it must be True, False or 'thin'")
    if not 0 <= operator.index(terms) < _MAX_TERMS or (terms > 0) != callable(term_jac):
        raise ValueError("terms, the number of them, and the function term_jac go together")
    e, args = _Exchange(set.dim, terms), args if isinstance(args, tuple) else (args,)
    request: dict[str, Any] = settings({
        "method": method, "step": "log" if callable(step) else step, "tol": tol,
        **with_options(options, {"rtol": rtol, "iterations": iterations}),
        "time_limit": time_limit, "batch": batch, "lipschitz": lipschitz, "unchecked": unchecked, "repair": repair, "nonconvex": nonconvex,
        "threads": threads, "seed": seed, "Trace": _TRACES[trace], "Start": None if x0 is None else floats(np.ravel(x0), "x0"),
        "In": e.x, "Out": e.out, "Scalars": e.scalars, "Rows": e.rows, "Set": set._describe(e.add),
        **({} if corners and fun is None and jac is None else _objective(e, fun, jac, args)),
        "Constraints": [e.describe(part) for part in all_rows], "constr_tol": constr_tol,
        "Terms": [term._describe(set.dim) for term in corners], "Limits": [limit for part in limits for limit in e.limits(part)],
        "KeepFeasible": any(part.keep for part in all_rows),
    })
    if callable(step):
        request["G"] = e.add("step", lambda _: step(int(e.scalars[0])))
    if domain is not None:
        request["Domain"] = e.add("domain", lambda x: domain(x, *args))
    if term_jac is not None:
        request["TermJac"] = e.add("term_jac", lambda x: term_jac(x, e.rows[:int(e.scalars[0])].copy(), *args), set.dim)
    if curvature is not None:
        request["Bend"] = e.add("curvature", lambda x: curvature(x, *args), set.dim)
    if hess is not None:
        request["Hessian"] = e.hessian(hess, args, "hess")
    if isinstance(set, Flows) and not given and not corners and isinstance(resume, OptimizeResult) and resume.get("paths"):
        paths, resume = resume.paths, None
    if paths is not None:
        request["Paths"] = _resumed(set, paths, x0)
    if resume is not None:
        request["Resume"] = _earlier(resume, set.dim)
    if callback is not None:
        request["Hook"] = e.hook(callback)
    try:
        reply = call("minimize", request, e.functions)
    except ValueError as error:
        if limits and hasattr(error, "multipliers"):
            error.multipliers = in_given_order(error.multipliers, given)
        raise
    if reply["not_smooth"]:
        warnings.warn(f"not converged: the bound is {reply['primaldual']:.2g}. {_CORNERS}", ConvergenceWarning, 2)
    else:
        warn_of_limit(reply, 2)
    if reply["status"] == "wrong_gradient":
        warnings.warn(MESSAGES["wrong_gradient"] + " Check its signs and its factors.", ConvergenceWarning, 2)
    elif reply["not_convex"] and not nonconvex:
        doubt = "fun is not convex" if fun else "the function is not convex, or jac is not its gradient"
        doubt = "fun or a NonlinearConstraint is not convex, or a jac is wrong" if limits else doubt
        warnings.warn(f"{doubt}, so there is no lower bound; give nonconvex=True if a stationary point will do", ConvergenceWarning, 2)
    result = OptimizeResult({name: reply[name] for name in ("status", "lower_bound", "primaldual", "gap", "region", "method", "step")})
    result.update({name: reply[name] for name in ("constr_violation", "multipliers", "reduced_costs", "nfev", "njev", "noracle")})
    if limits:
        result.multipliers = in_given_order(result.multipliers, given)
    result.update(x=e.x, fun=reply["objective"], nit=reply["iterations"], success=reply["status"] in ("converged", "stationary"),
                  message=_message(reply), not_smooth=reply["not_smooth"],
                  not_convex=reply["not_convex"], seconds=reply["seconds"])
    result.factors = _factors(set, reply["factors"]) if "factors" in reply else None
    result.paths = _paths(set, reply["paths"]) if "paths" in reply else None
    vars(result)["_memory"] = reply["memory"]  # beside the keys, so that it is not printed
    if trace:
        result.trace = OptimizeResult(reply["trace"], t=reply["trace"]["t"].astype(np.int64))
    if options and options.get("disp"):
        print(result.message)
    return result

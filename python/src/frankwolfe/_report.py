"""What every solve has in common: its settings, and its certificate."""
import inspect
import sys
import warnings
from typing import Any

import numpy as np
from sklearn.exceptions import ConvergenceWarning

from ._native import Reply, call

MESSAGES = {
    "converged": "The bound is within the tolerance.",
    "stationary": "The gap is within the tolerance, but the function is not convex, so a lower point may lie elsewhere.",
    "iteration_limit": "The run took all its iterations.",
    "time_limit": "The time ran out.",
    "stalled": "The tolerance is out of reach.",
    "wrong_gradient": "jac is not the gradient of fun: it disagrees with differences of the values, so the answer means nothing.",
    "interrupted": "The callback stopped the run.",
}
_ADVICE = {
    "iteration_limit": "at the iteration limit; raise iterations or loosen rtol",
    "time_limit": "at the time limit; raise time_limit or loosen rtol",
    "stalled": "and has stopped falling; loosen tol or rtol",
}


def settings(given: Reply) -> Reply:
    """Returns the settings for a request. A step or a refit may be a name or a number."""
    for name in ("radius", "radius_factor", "alpha", "rho", "folds", "max_rank"):
        if isinstance(given.get(name), int | float) and given[name] == 0:
            raise ValueError(f"{name} must be above 0, or None")
    return given | {name: str(given[name]) for name in ("step", "refit") if given.get(name) is not None}


def solve(operation: str, request: Reply) -> Reply:
    """Serves a request for a fit. If its `verbose` is set, the progress goes to standard error."""
    if not request.pop("verbose"):
        return call(operation, request)
    line = np.zeros(200, np.uint8)

    def show() -> None:
        print(line.tobytes().rstrip(b"\0").decode(), file=sys.stderr, flush=True)
    reply = call(operation, request | {"Show": 1, "Line": line}, [show])
    print(f"{reply['status']} after {reply['seconds']:.3g} s: objective {reply['objective']:.6g}, bound {reply['primaldual']:.2g}",
          file=sys.stderr, flush=True)
    return reply


def warn_of_limit(reply: Reply, depth: int) -> None:
    # The last note of a stationary run is no fault, and `minimize` has it in its message.
    for note in reply["notes"][:-1 if reply["status"] == "stationary" and "nfev" in reply else None]:
        warnings.warn(note, RuntimeWarning, depth + 1)
    if reply.get("cut_short"):
        warnings.warn("not converged: the time limit ended validation, so better settings may have been missed; "
                      "raise time_limit, or give a radius", ConvergenceWarning, depth + 1)
    elif reply["status"] in _ADVICE and not (reply["run_all"] and reply["status"] == "iteration_limit"):
        missed = f"the constraints are missed by {reply['constr_violation']:.2g}, and " if reply.get("constr_violation") else ""
        warnings.warn(f"not converged: {missed}the bound is {reply['primaldual']:.2g} {_ADVICE[reply['status']]}",
                      ConvergenceWarning, depth + 1)


class Certified:
    """An estimator whose fit has `lower_bound_ <= optimum <= objective_`, on the scale of the fit."""

    status_: str
    objective_: float
    lower_bound_: float
    primaldual_: float
    gap_: float
    radius_: float
    seconds_: float
    n_iter_: int

    def __setstate__(self, state: Reply) -> None:
        """A pickle from an earlier release lacks the newer parameters."""
        defaults = {name: p.default for name, p in inspect.signature(type(self)).parameters.items() if p.default is not p.empty}
        super().__setstate__(defaults | state)  # type: ignore[misc]

    def _take(self, reply: Reply, *more: str) -> None:
        for name in ("status", "objective", "lower_bound", "primaldual", "gap", "radius", "seconds", "loss", *more):
            value: Any = reply.get(name)
            setattr(self, name + "_", value)
        self.n_iter_ = reply["iterations"]

"""What every solve has in common: its settings, and its certificate."""
import warnings
from typing import Any

from sklearn.exceptions import ConvergenceWarning

from ._native import Reply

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


def warn_of_limit(reply: Reply, depth: int) -> None:
    if reply.get("cut_short"):
        warnings.warn("not converged: the time limit ended validation, so better settings may have been missed; "
                      "raise time_limit, or give a radius", ConvergenceWarning, depth + 1)
    elif reply["status"] in _ADVICE and not (reply["run_all"] and reply["status"] == "iteration_limit"):
        missed = f"the constraints are missed by {reply['constr_violation']:.2g}, and " if reply.get("constr_violation") else ""
        warnings.warn(f"not converged: {missed}the bound is {reply['primaldual']:.2g} {_ADVICE[reply['status']]}",
                      ConvergenceWarning, depth + 1)


class Certified:
    """An estimator whose fit has `lower_bound_ <= optimum <= objective_`, on the scale of the fit.

    `primaldual_` is the difference of the two, and at most the Frank-Wolfe gap `gap_`. `status_` is "converged",
    "iteration_limit", "time_limit" or "stalled", and `seconds_` the time of the solve.
    """

    status_: str
    objective_: float
    lower_bound_: float
    primaldual_: float
    gap_: float
    radius_: float
    seconds_: float
    n_iter_: int

    def _take(self, reply: Reply, *more: str) -> None:
        for name in ("status", "objective", "lower_bound", "primaldual", "gap", "radius", "seconds", "loss", *more):
            value: Any = reply.get(name)
            setattr(self, name + "_", value)
        self.n_iter_ = reply["iterations"]

"""SciPy's conventions for the options and the callback of `minimize`."""
import inspect
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.optimize import OptimizeResult, OptimizeWarning

_SETTINGS = {"maxiter": "iterations", "ftol": "rtol"}


def with_options(options: dict[str, Any] | None, settings: dict[str, Any]) -> dict[str, Any]:
    """Returns the settings with SciPy's options among them. One that means nothing here gets a warning, as in SciPy."""
    if not isinstance(options, dict | None):
        raise ValueError(f"options must be a dict, not a {type(options).__name__}")
    merged, unknown = dict(settings), []
    for name, value in (options or {}).items():
        own = _SETTINGS.get(name)
        if own is None:
            unknown += [name] if name != "disp" else []
        elif settings[own] is not None:
            raise ValueError(f"give either {own} or options[{name!r}]")
        else:
            merged[own] = int(value) if own == "iterations" and isinstance(value, float) and value.is_integer() else value
    if unknown:
        warnings.warn(f"these options are not used: {', '.join(map(str, unknown))}; the known ones are maxiter, ftol and disp",
                      OptimizeWarning, 3)
    return merged


class Iterate(np.ndarray):
    """The point that a callback is given. It also answers to the names of the OptimizeResult that describes it."""

    _record: OptimizeResult

    def __array_finalize__(self, source: Any) -> None:
        self._record = getattr(source, "_record", OptimizeResult())

    def __array_wrap__(self, array: Any, context: Any = None, return_scalar: bool = False) -> Any:
        plain = np.asarray(array)
        return plain[()] if plain.ndim == 0 else plain

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        return getattr(self._record, name)

    def __getitem__(self, key: Any) -> Any:
        return self._record[key] if isinstance(key, str) else np.asarray(self)[key]

    def __contains__(self, key: Any) -> bool:
        return key in (self._record if isinstance(key, str) else np.asarray(self))

    def __repr__(self) -> str:
        return repr(np.asarray(self))


def reporter(callback: Callable[..., Any]) -> Callable[[OptimizeResult], Any]:
    """Returns a function that shows the callback a record, in the form that SciPy would choose by its signature."""
    try:
        names = set(inspect.signature(callback).parameters)
    except ValueError:  # some built-in functions have none
        names = set()
    if names == {"intermediate_result"}:
        return lambda record: callback(intermediate_result=record)

    def show(record: OptimizeResult) -> Any:
        point = record.x.view(Iterate)
        point._record = record
        return callback(point)
    return show

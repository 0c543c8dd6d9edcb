"""The one way to the Go library. python/internal/bridge describes the requests and the replies."""
import ctypes
import json
import math
import os
import sys
from collections.abc import Callable, Generator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import scipy.sparse
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Reply = dict[str, Any]

_Callback = ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_int)
_HEADER, _END = 8, -1
_FILE = "libfrankwolfe.dll" if sys.platform == "win32" else "libfrankwolfe.so"
# The library is loaded on first use, so that a process may still fork after the import.
_loaded: tuple[int, ctypes.CDLL] | None = None


class TooLarge(MemoryError, ValueError):
    """A size that is beyond a limit of the library, on any machine."""


class _Verdict(ValueError):
    def __init__(self, message: str) -> None:
        super().__init__(message)


class InfeasibleError(_Verdict):
    """No point meets the constraints. It is a ValueError.

    Unless it is two bounds that cross, `multipliers` has a Farkas certificate, with a number for each row. The rows at which
    it is not 0 contradict each other.

    Parameters
    ----------
    message : str
        What is wrong.
    """

    multipliers: Floats


class UnboundedError(_Verdict):
    """The objective falls without end. It is a ValueError.

    Parameters
    ----------
    message : str
        What is wrong.
    """


def forked() -> bool:
    return _loaded is not None and _loaded[0] != os.getpid()


def library() -> ctypes.CDLL:
    global _loaded
    if forked():
        raise RuntimeError("frankwolfe cannot run in a process that was forked after its first use, since its threads are gone there. "
                           "Start processes with 'spawn' or 'forkserver', or use threads or joblib.")
    if _loaded is None:
        c = ctypes.CDLL(str(Path(__file__).with_name(_FILE)))
        c.frankwolfe_call.argtypes = [ctypes.c_void_p, ctypes.c_void_p, ctypes.c_int, _Callback, ctypes.c_void_p]
        c.frankwolfe_call.restype = ctypes.c_int64
        c.frankwolfe_free.argtypes, c.frankwolfe_free.restype = [ctypes.c_void_p], None
        c.frankwolfe_solve.argtypes, c.frankwolfe_solve.restype = [ctypes.c_void_p, ctypes.c_int64] * 2, None
        c.frankwolfe_release.argtypes, c.frankwolfe_release.restype = [ctypes.c_double], None
        _loaded = os.getpid(), c
    return _loaded[1]


def unmasked(x: Any) -> Any:
    """Returns a masked array with NaN for what it hides, and anything else as it is."""
    return x.astype(object if x.dtype.kind in "OSU" else float).filled(np.nan) if np.ma.is_masked(x) else x


def floats(x: Any, name: str, dimensions: int = 1) -> Floats:
    """Returns x as the library takes it, in its own memory if possible."""
    try:
        given = np.asarray(unmasked(x))
        if given.dtype.kind == "c":
            raise TypeError("they are complex")
        out: Floats = np.require(given, np.float64, ["C", "A", "E"])
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} must hold real numbers: {error}") from error
    if out.ndim != dimensions:
        raise ValueError(f"{name} must have {dimensions} dimension{'s' * (dimensions != 1)}, and has the shape {out.shape}")
    return out


def optional(x: Any, name: str) -> Floats | None:
    return None if x is None else floats(x, name)


def ends(given: Any, name: str, none: float) -> Floats:
    """Returns bounds in the shape that they have, with `none` in place of None."""
    values = np.asarray(given)
    if values.dtype == object:
        values = np.array([none if value is None else value for value in values.flat], object).reshape(values.shape)
    return floats(values, name, values.ndim)


def codes(labels: Any) -> NDArray[np.intp]:
    """Numbers any labels, in their order."""
    try:
        return np.unique(np.asarray(labels), return_inverse=True)[1].ravel().astype(np.intp)
    except TypeError as error:
        raise ValueError(f"labels must be of one kind, with none missing: {error}") from error


def matrix(x: Any, name: str) -> Reply:
    if not scipy.sparse.issparse(x):
        dense = floats(x, name, 2)
        return {"Rows": dense.shape[0], "Cols": dense.shape[1], "Values": dense}
    x = x.tocsr()
    x.check_format()
    if not x.has_canonical_format:
        x = x.copy()
        x.sum_duplicates()
    if max(x.shape) >= 2**31:
        raise ValueError(f"{name} has the shape {x.shape}; a side must be below 2**31")
    return {"Rows": x.shape[0], "Cols": x.shape[1], "Values": floats(x.data, name),
            "Starts": np.require(x.indptr, np.intp, ["C", "A"]), "Columns": np.require(x.indices, np.int32, ["C", "A"])}


class Texts(list[str | float]):
    """Text, or finite numbers, that need no encoding, however long the list."""


def _encode(value: Any, name: str, buffers: list[NDArray[Any]]) -> Any:
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, np.ndarray):
        buffers.append(np.require(value, requirements=["C", "A"]))
        return len(buffers)
    if isinstance(value, float) and not math.isfinite(value):
        return {"number": str(value)}
    if value is None or isinstance(value, bool | int | float | str | Texts):
        return value
    if isinstance(value, dict):
        return {key: _encode(item, key, buffers) for key, item in value.items() if item is not None}
    if isinstance(value, list | tuple):
        return [_encode(item, name, buffers) for item in value]
    raise ValueError(f"{name} cannot be a {type(value).__name__}")


def _decode(reply: memoryview) -> Reply:
    end = _HEADER + int.from_bytes(reply[:_HEADER], sys.byteorder)

    def value(fields: Reply) -> Any:
        if fields.keys() == {"array"}:
            return np.frombuffer(reply, np.float64, fields["array"][1], end + fields["array"][0]).copy()
        return float(fields["number"]) if fields.keys() == {"number"} else fields
    out: Reply = json.loads(bytes(reply[_HEADER:end]), object_hook=value)
    return out


def _serve(functions: Sequence[Callable[[], None]], raised: list[BaseException]) -> Generator[int, int, None]:
    """Runs the functions that the library asks for. ctypes would lose an exception, and Ctrl-C can raise one
    before a function's first line. A generator is already within its `try` when it is resumed."""
    try:
        while (number := (yield 1)) != _END:
            if number:
                functions[number - 1]()
                if forked():
                    os._exit(1)  # A child must not return into the library.
    except BaseException as error:
        if forked():
            os._exit(error.code if isinstance(error, SystemExit) and isinstance(error.code, int) else 1)
        raised.append(error)
    while True:
        yield 0


def call(operation: str, request: Reply, functions: Sequence[Callable[[], None]] = ()) -> Reply:
    """Serves a request without the interpreter's lock. The request refers to the functions by their numbers, from 1."""
    loaded = library()
    buffers: list[NDArray[Any]] = []
    text = json.dumps(_encode(request | {"Operation": operation}, "", buffers)).encode()
    buffers.insert(0, np.frombuffer(text, np.uint8))
    addresses, sizes = np.array([b.ctypes.data for b in buffers], np.uintp), np.array([b.nbytes for b in buffers], np.int64)
    raised: list[BaseException] = []
    server, address = _serve(functions, raised), ctypes.c_void_p()
    next(server)
    try:
        size = loaded.frankwolfe_call(addresses.ctypes.data, sizes.ctypes.data, len(buffers), _Callback(server.send),
                                      ctypes.byref(address))
        reply = _decode(memoryview((ctypes.c_char * size).from_address(address.value or 0)))
    finally:
        loaded.frankwolfe_free(address)
        server.send(_END)
    if raised:
        raise raised.pop()
    if "error" not in reply:
        return reply
    if "errno" in reply:
        # On Windows the number is one of its own, which the last argument translates.
        raise OSError(reply["errno"], reply["error"], *(None, reply["errno"]) * (sys.platform == "win32"))
    if reply["memory"] or reply["too_large"]:
        raise (MemoryError if reply["memory"] else TooLarge)(reply["error"])
    hint = "; NaN and inf are not allowed" if reply["not_finite"] else ""
    kinds = {"defect": RuntimeError, "infeasible": InfeasibleError, "unbounded": UnboundedError}
    error = next((kind for name, kind in kinds.items() if reply[name]), ValueError)(reply["error"] + hint)
    if "multipliers" in reply:
        vars(error)["multipliers"] = np.array(reply["multipliers"], np.float64)
    raise error

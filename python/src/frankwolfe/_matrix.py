"""A completion model, which lives in the library."""
import errno
import os
import tempfile
import warnings
import weakref
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from ._native import Reply, call, forked
from ._report import Certified, settings, solve, warn_of_limit


def _release(number: int) -> None:
    if not forked():
        call("completion.release", {"Model": number})


def _path(path: str | os.PathLike[str]) -> Any:
    return np.frombuffer(os.fsencode(path), np.uint8)


# A failed save is an OSError. These three are ValueErrors too, for programs that catch them as such.
class NoFolder(FileNotFoundError, ValueError):
    pass


class IsFolder(IsADirectoryError, ValueError):
    pass


class NotWritable(PermissionError, ValueError):
    pass


class Matrix:
    """Holds a model for as long as it is referred to. It pickles as its file."""

    def __init__(self, number: int, content: bytes | None = None) -> None:
        """With content, it is only that file, in a process that cannot open it."""
        self._number, self._content = number, content
        weakref.finalize(self, _release, number).atexit = False

    @staticmethod
    def load(path: str | os.PathLike[str]) -> tuple["Matrix", Reply]:
        reply = call("completion.load", {"Path": _path(path)})
        return Matrix(reply["model"]), reply

    def ask(self, operation: str, request: Reply) -> Reply:
        return call("completion." + operation, request | {"Model": self._number})

    def save(self, path: str | os.PathLike[str]) -> None:
        try:
            self.ask("save", {"Path": _path(path)})
        except ValueError as error:
            if os.path.isdir(path):
                raise IsFolder(errno.EISDIR, str(error)) from None
            if not os.path.isdir(os.path.dirname(os.path.realpath(path))):
                raise NoFolder(errno.ENOENT, str(error)) from None
            raise NotWritable(errno.EACCES, str(error)) from None

    def __reduce__(self) -> tuple[Callable[[bytes], "Matrix"], tuple[bytes]]:
        if self._content is not None:
            return from_bytes, (self._content,)
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "model.npz")
            self.save(path)
            return from_bytes, (path.read_bytes(),)


def from_bytes(content: bytes) -> Matrix:
    """Pickles refer to this function by its name."""
    if forked():
        # A Pool's worker that fails to unpickle its task dies in silence, and the Pool waits for ever. So the error waits for a call.
        return Matrix(0, content)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "model.npz")
        path.write_bytes(content)
        return Matrix.load(path)[0]


class Completing(Certified):
    """An estimator on a completion model. The certificate is of its first stage, before the refit."""

    model_: Matrix
    rank_: int

    def _adopt(self, model: Matrix, reply: Reply) -> None:
        self.model_ = model
        self._take(reply, "rank", "weighting", "refit", "scale", "center")

    def _complete(self, parameters: Reply, ratings: Reply) -> Reply:
        if parameters["rho"] is not None and parameters["loss"] != "huber":
            raise ValueError("rho applies to loss='huber' only")
        reply = solve("completion.fit", settings(parameters) | {"Ratings": ratings})
        self._adopt(Matrix(reply["model"]), reply)
        warn_of_limit(reply, 3)
        if reply["repeats"] and not reply["implicit"] and not reply["timed"]:
            warnings.warn(f"{reply['repeats']} ratings repeat a user and an item; with no times to tell the latest, repeats are averaged",
                          stacklevel=3)
        if reply["mixed_units"] and reply["scale"] == "none" and parameters["scale"] != "none":
            warnings.warn("the columns seem to differ in units, so only the largest is fitted well; give scale='columns'", stacklevel=3)
        return reply

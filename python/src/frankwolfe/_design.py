"""Frames with text, categories and blanks, turned into numbers by the code that reads fw's files."""
import warnings
from collections.abc import Collection, Hashable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import scipy.sparse
from numpy.typing import NDArray

from . import _frames
from ._frames import described
from ._native import Floats, Reply, Texts, call, codes

# So few values are the names of classes, which a copy of the model keeps, and not of people.
_FEW_LEVELS = 12


def ask(operation: str, request: Reply, depth: int) -> Reply:
    """Gives the reader's doubts as warnings, from so many frames up the stack."""
    reply = call(operation, request)
    for message in reply["warnings"]:
        warnings.warn(message, stacklevel=depth + 1)
    return reply


def _matrix(parts: Reply) -> Any:
    if "starts" not in parts:
        return parts["values"].reshape(parts["shape"])
    return scipy.sparse.csr_array((parts["values"], parts["columns"].astype(np.int32), parts["starts"].astype(np.intp)), parts["shape"])


def split(X: Any, names: Sequence[str]) -> dict[str, Any]:
    """Returns the columns of a frame by their own names, or those of an array by the given ones."""
    if not _frames.is_frame(X):
        table = np.asarray(X.toarray() if scipy.sparse.issparse(X) else X)
        if table.ndim != 2 or table.shape[1] != len(names):
            raise ValueError(f"X has the shape {table.shape}, and needs {len(names)} columns")
        return dict(zip(names, table.T if table.dtype.kind in "OU" else np.array(table.T, np.float64, order="C"), strict=True))
    named = dict(zip(map(str, X.columns), _frames.columns(X), strict=True))
    if len(named) < len(X.columns):
        raise ValueError(f"the frame repeats a name among its columns {list(X.columns)}; rename them")
    return named


@dataclass
class Design:
    """How the columns of a table became those that were fitted. Pickles refer to this class by its name."""

    columns: list[str]
    schema: str
    missing: str | None
    # For each fitted column, its name, and the place of the table's column that it comes from.
    names: list[str]
    sources: NDArray[np.intp]
    worded: list[str]
    keep_sentinels: bool = False
    # The places of the fitted columns that the schema still has, if it has been pruned.
    kept: NDArray[np.intp] | None = None

    @staticmethod
    def learn(X: Any, columns: list[str], y: Floats, *, missing: str | None, features: Sequence[str] | None = None,
              categorical: Collection[str] = (), labelled: bool = False, keep_sentinels: bool = False,
              depth: int) -> tuple["Design", Any, NDArray[np.intp], Floats | None]:
        """Also returns the numbers to fit, the rows of X that those have, and their times if they are in the order of a date."""
        table, target = split(X, columns), "y"
        while target in table:
            target += "'"
        categorical = [name for name, column in table.items() if name in categorical or _frames.kind(column.dtype) == "category"]
        reply = ask("table.design", {
            "Columns": [*(described(name, column, name in categorical) for name, column in table.items()), described(target, y)],
            "Selection": {"Target": target, "Labelled": labelled, "Features": features,
                          "Categorical": [name for name in categorical if features is None or name in features]},
            "missing": missing, "keep_sentinels": keep_sentinels,
        }, depth + 1)
        places, used = {name: j for j, name in enumerate(columns)}, reply["features"]
        sources = np.repeat([places[f["name"]] for f in used], [len(f["means"]) for f in used]).astype(np.intp)
        design = Design(columns, reply["schema"], missing, reply["names"], sources, [f["name"] for f in used if "levels" in f],
                        keep_sentinels)
        return design, _matrix(reply["X"]), reply["rows"].astype(np.intp), reply["times"] if len(reply["times"]) else None

    def pruned(self, coefficients: Floats) -> "Design":
        """Returns the same without the text of the categories that have no coefficient, but in columns that have only a few."""
        used = np.atleast_2d(coefficients).any(axis=0) | (np.bincount(self.sources)[self.sources] <= _FEW_LEVELS)
        if self.kept is not None or used.all():
            return self
        reply = call("table.prune", {"Schema": self.schema, "Used": used.astype(np.float64)})
        kept, names = reply["kept"].astype(np.intp), [f"{self.columns[j]}=(none)" for j in self.sources]
        for place, name in zip(kept, reply["names"], strict=True):
            names[place] = name
        return replace(self, schema=reply["schema"], kept=kept, names=names)

    def apply(self, X: Any, depth: int) -> Any:
        """Returns the numbers for new rows, whose columns are found by name. None of the rows may be left out."""
        used = {self.columns[j] for j in self.sources}
        table = split(X, self.columns)
        # With no column that it needs, the reader still has to be shown some, to say which are lacking.
        wanted = {name: column for name, column in table.items() if name in used} or table
        request = {
            "Columns": [described(name, column, name in self.worded) for name, column in wanted.items()], "Schema": self.schema,
            "missing": "error" if self.missing == "drop" else None, "keep_sentinels": self.keep_sentinels,
        }
        return _matrix(ask("table.design", request, depth + 1)["X"])


def glance(X: Floats, names: Sequence[Any], known: Floats | None = None) -> tuple[Floats, bool]:
    """Refuses a sentinel such as -9999 in a frame's numbers, given the ranges that its columns have had.

    It returns their ranges, and whether any name could make its column an id or a date.
    """
    ranges = np.array([np.fmin.reduce(X), np.fmax.reduce(X)]).T
    nines = np.abs(ranges) % 100 // 1 == 99
    columns = [{"Name": str(names[j]), "Numbers": X[:, j], "Range": None if known is None else known[j]}
               for j in np.flatnonzero(nines.any(axis=1)).tolist()]
    if known is not None and not columns:
        return ranges, False
    return ranges, call("table.glance", {"Names": Texts(map(str, names)), "Columns": columns})["telling"]


def fold_numbers(fold_by: Any, ordered: bool, depth: int) -> Floats:
    """Returns a number for each row's label. If they are times, the numbers rise with them."""
    if isinstance(fold_by, str):
        raise ValueError(f"fold_by takes each row's label, such as X[{fold_by!r}], and not the name of a column")
    labels: Any = fold_by if hasattr(fold_by, "dtype") else np.array(fold_by, object)
    if getattr(next(iter(labels), None), "tzinfo", None):
        # Times of one zone would compare as its clocks show them.
        labels = np.array([time and time.timestamp() for time in _frames.listed(labels)], object)
    values: list[Hashable]
    values, places = _frames.distinct(labels.ravel() if isinstance(labels, np.ndarray) else labels)
    if (places < 0).any():
        raise ValueError(f"fold_by has a missing value, in row {places.argmin()}")
    if ordered and (declared := _frames.ranks(fold_by)) is not None:
        return declared.astype(np.float64)
    if not ordered or not any(isinstance(value, str) for value in values):
        return codes(np.fromiter(values, object, len(values)))[places].astype(np.float64)
    # Text is put in order as a file's is. The reader does that only for a table with something to fit.
    zeros = np.zeros(len(places))
    try:
        numbers: Floats = ask("table.design", {
            "Columns": [described("x", zeros), described("fold_by", labels, as_text=True), described("y", zeros)],
            "Selection": {"Features": ["x"], "FoldBy": "fold_by", "FoldsInOrder": True},
        }, depth + 1)["fold_by"]
    except ValueError as error:
        raise ValueError(f"{error}, or give an ordered Categorical") from None
    return numbers

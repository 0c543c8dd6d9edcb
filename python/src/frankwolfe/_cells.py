"""Frames, sparse matrices and ids, as the library takes them. To the library an id is text."""
import re
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy.sparse
from numpy.typing import NDArray

from . import _frames
from ._native import Floats, Reply, Texts, call, floats

ROLES = ("user", "item", "rating")


def text(id: Any) -> str:
    """7, 7.0 and "7" are one id, as they are in a file."""
    is_fraction = isinstance(id, float | np.floating)
    if id is None or (is_fraction and np.isnan(id)) or str(id) in ("", "<NA>"):
        raise ValueError("an id is missing; fill it in, or drop its row")
    return str(int(id)) if is_fraction and float(id).is_integer() else str(id)


def from_texts(ids: Sequence[str]) -> list[Any]:
    """Ids from a file are numbers if all of them are written as whole ones."""
    whole = re.compile(r"0|-?[1-9][0-9]{0,17}")
    return [int(id) for id in ids] if all(map(whole.fullmatch, ids)) else list(ids)


@dataclass
class Side:
    """The distinct ids of a column, and the place among them of each row's."""

    ids: list[Any]
    places: NDArray[np.int32]

    @staticmethod
    def of(column: Any) -> "Side":
        if hasattr(column, "null_count") and column.dtype.is_integer() and not column.null_count():
            column = column.to_numpy()
        if isinstance(getattr(column, "dtype", None), np.dtype) and column.dtype.kind in "iu":
            numbers = np.asarray(column)
            if numbers.max(initial=0) <= len(numbers) or not hasattr(column, "factorize"):
                return Side.of_numbers(numbers)
        ids, places = _frames.distinct(column)
        if len(places) and places.min() < 0:
            where = f" of column {column.name!r}" if hasattr(column, "name") else ""
            raise ValueError(f"an id is missing in row {places.argmin()}{where}; fill it in, or drop the row")
        return Side(ids, places)

    @staticmethod
    def of_numbers(numbers: NDArray[Any]) -> "Side":
        if len(numbers) == 0 or numbers.min() < 0 or (top := int(numbers.max())) > len(numbers):
            ids, places = np.unique(numbers, return_inverse=True)
            return Side(ids.tolist(), places.astype(np.int32))
        # A table of small numbers is several times quicker than sorting or hashing.
        used = np.zeros(top + 1, bool)
        used[numbers] = True
        return Side(np.flatnonzero(used).tolist(), (np.cumsum(used, dtype=np.int32) - np.int32(1))[numbers])

    @staticmethod
    def numbered(numbers: NDArray[Any], size: int, names: Iterable[Hashable] | None) -> "Side":
        """For the rows or the columns of a matrix, of which only those in use count."""
        side = Side.of_numbers(numbers)
        if side.ids and not 0 <= side.ids[0] <= side.ids[-1] < size:
            raise ValueError("the sparse matrix has an entry outside its shape")
        if names is not None:
            listed = _frames.listed(names)
            if len(listed) != size:
                raise ValueError(f"{len(listed)} ids for {size} rows or columns")
            side.ids = [listed[k] for k in side.ids]
        return side


@dataclass
class Cells:
    users: Side
    items: Side
    values: Floats | None
    times: Floats | None = None

    def request(self) -> Reply:
        if len(self.users.places) != len(self.items.places):
            raise ValueError(f"{len(self.users.places)} users for {len(self.items.places)} items")
        values = np.ones(len(self.users.places)) if self.values is None else self.values
        return {"Users": Texts(map(text, self.users.ids)), "Items": Texts(map(text, self.items.ids)),
                "User": self.users.places, "Item": self.items.places, "Value": values, "Time": self.times}


def _columns(frame: Any, named: Sequence[Hashable | None], valued: bool) -> list[Hashable | None]:
    """Returns the column for each role that `named` has: as named there, by a usual name, or else by its place.

    Unless the values matter, which `valued` says, a column with a name of its own is not taken as the rating by its place.
    """
    names = list(frame.columns)
    if list(named[2:]) == ["none"] and "none" not in names:
        named = named[:2]
    found = list(named)
    for name in named:
        if name is not None and names.count(name) != 1:
            raise ValueError(f"the frame needs one column {name!r}, and has {names}")
    roles = call("completion.roles", {"Names": Texts(map(str, names))})["roles"]
    for name, role in zip(names, roles, strict=True):
        if role in ROLES[:len(found)] and found[ROLES.index(role)] is None and name not in found:
            found[ROLES.index(role)] = name
    if not valued and found[2:] == [None] and all(isinstance(name, str) for name in names):
        found = found[:2]
    rest = [name for name, role, kind in zip(names, roles, frame.dtypes, strict=True)
            if name not in found and role not in ("time", "rating") and _frames.kind(kind) != "time"]
    if len(set(names)) < len(names) or len(rest) < found[:2].count(None) or 0 < found.count(None) < len(rest) - (len(found) == 2):
        raise ValueError(f"it is unclear which of the columns {names} are which; give user_column, item_column and rating_column")
    return [rest.pop(0) if name is None and rest else name for name in found]


def cells(data: Any, named: Sequence[Hashable | None], users: Iterable[Hashable] | None = None,
          items: Iterable[Hashable] | None = None, valued: bool = True) -> Cells:
    """Reads a sparse matrix, a frame, or rows of user, item and perhaps rating. `named` has an entry for each role that is wanted."""
    if scipy.sparse.issparse(data):
        data = data.reshape(-1, data.shape[-1]).tocoo()
        return Cells(Side.numbered(data.row, data.shape[0], users), Side.numbered(data.col, data.shape[1], items),
                     floats(data.data, "the ratings"))
    if users is not None or items is not None:
        raise ValueError("users and items name the rows and the columns of a sparse matrix")
    if _frames.is_frame(data):
        columns = [data[name] for name in _columns(data, named, valued) if name is not None]
    else:
        table = data if isinstance(data, np.ndarray) else np.array(data, object)
        if table.ndim != 2 or table.shape[1] not in (2, 3):
            raise ValueError("give a frame, a sparse matrix, or rows of user, item and rating; an Imputer takes a table with blanks")
        columns = list(table.T[:len(named) - (list(named[2:]) == ["none"])])
    return Cells(Side.of(columns[0]), Side.of(columns[1]), floats(columns[2], "the ratings") if len(columns) > 2 else None)


def read_times(frame: Any, name: Hashable) -> Floats:
    """Returns a column of times as the library reads it."""
    if not _frames.is_frame(frame) or list(frame.columns).count(name) != 1:
        raise ValueError(f"time_column needs a frame with one column {name!r}")
    column = frame[name]
    if str(column.dtype).lower().startswith(("date", "timestamp")):
        # With a zone, NumPy gets them in UTC.
        moments = np.asarray(column.to_numpy("M8[us]") if hasattr(column, "iloc") else column.to_numpy(), "M8[us]")
        column = (moments - np.datetime64(0, "us")) / np.timedelta64(1, "D")
    return floats(call("table.times", {"Columns": [_frames.described(str(name), column)]})["values"], "the times")

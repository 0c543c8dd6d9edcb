"""Ids and their cells, as the library takes them. To the library an id is text."""
import re
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _frames
from ._native import Floats, Reply, Texts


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
    reading: Reply | None = None

    def request(self) -> Reply:
        if len(self.users.places) != len(self.items.places):
            raise ValueError(f"{len(self.users.places)} users for {len(self.items.places)} items")
        values = np.ones(len(self.users.places)) if self.values is None else self.values
        return {"Users": Texts(map(text, self.users.ids)), "Items": Texts(map(text, self.items.ids)),
                "User": self.users.places, "Item": self.items.places, "Value": values, "Time": self.times, "Reading": self.reading}

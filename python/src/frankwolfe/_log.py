"""Reading a log: which of its columns are which, and its times."""
from collections.abc import Hashable, Iterable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy.sparse

from . import _frames
from ._cells import Cells, Side
from ._native import Floats, Reply, Texts, call, floats

ROLES = ("user", "item", "rating")
_SAMPLED_ROWS = 200


@dataclass
class Log:
    """How to read events. What is not named follows `earlier`, the reading of the model's log, or else is found out."""

    # The column for each role that is wanted, or None.
    named: tuple[Hashable | None, ...]
    earlier: Reply
    # Unless the values matter, a column with a name of its own is not taken as the rating by its place.
    valued: bool = True
    time: Hashable | None = "none"
    # The events are to be added to a model, so their columns are not guessed among several.
    further: bool = False

    def read(self, data: Any, users: Iterable[Hashable] | None = None, items: Iterable[Hashable] | None = None) -> Cells:
        """Reads a sparse matrix, a frame, or rows of user, item and perhaps rating."""
        if self.time not in (None, "none") and not _frames.is_frame(data):
            raise ValueError(f"time_column needs a frame with one column {self.time!r}")
        if scipy.sparse.issparse(data):
            data = data.reshape(-1, data.shape[-1]).tocoo()
            return Cells(Side.numbered(data.row, data.shape[0], users), Side.numbered(data.col, data.shape[1], items),
                         floats(data.data, "the ratings"))
        if users is not None or items is not None:
            raise ValueError("users and items name the rows and the columns of a sparse matrix")
        if _frames.is_frame(data):
            return self._read_frame(data)
        table = data if isinstance(data, np.ndarray) else np.array(data, object)
        if table.ndim != 2 or table.shape[1] not in (2, 3):
            raise ValueError("give a frame, a sparse matrix, or rows of user, item and rating; an Imputer takes a table with blanks")
        return _cells(list(table.T[:len(self.named) - (list(self.named[2:]) == ["none"])]))

    def _read_frame(self, frame: Any) -> Cells:
        found, time = self._columns(frame)
        cells = _cells([frame[name] for name in found if name is not None])
        names = {role: str(name) for role, name in zip(ROLES, found, strict=False) if name is not None}
        cells.reading = {key: self.earlier[key] for key in ("time_unit", "day_first", "max_gap") if key in self.earlier}
        if time is not None:
            cells.times, cells.reading = _times(frame[time], cells.reading | {"time": str(time)})
        cells.reading |= names | {"layout": "long", "columns": Texts(map(str, frame.columns))}
        return cells

    def _columns(self, frame: Any) -> tuple[list[Hashable | None], Hashable | None]:
        """Returns the column for each role, and that of the times: as named, as earlier, by a usual name, or else by its place."""
        names = list(frame.columns)
        label = {str(name): name for name in names}
        found = list(self.named[:2] if list(self.named[2:]) == ["none"] and "none" not in names else self.named)
        uses_time = self.time != "none" or "none" in names and len(self.named) > 2
        for name in (*found, self.time if uses_time else None):
            if name is not None and names.count(name) != 1:
                raise ValueError(f"the frame needs one column {name!r}, and has {names}")
        taken = [self.earlier.get(role) for role in ROLES]
        for k, name in enumerate(taken[:len(found)]):
            if found[k] is None and name in label and label[name] not in found:
                found[k] = label[name]
        passed = [label[name] for name in self.earlier.get("columns", ()) if name in label and name not in taken] + [self.time]
        roles = call("completion.roles", {"Names": Texts(map(str, names))})["roles"]
        for name, role in zip(names, roles, strict=True):
            if role in ROLES[:len(found)] and found[ROLES.index(role)] is None and name not in found + passed:
                found[ROLES.index(role)] = name
        if not self.valued and found[2:] == [None] and all(isinstance(name, str) for name in names):
            found = found[:2]
        time = (label.get(self.earlier.get("time", "")) if self.time is None else self.time) if uses_time else None
        rest = [name for name, role in zip(names, roles, strict=True) if name not in found + passed and role != "rating"]
        if rest and (None in found or uses_time and time is None):
            times, when = _find_times(frame, found)
            rest = [name for name in rest if str(name) not in times and _frames.kind(frame[name].dtype) != "time"]
            time = label.get(when) if uses_time and time is None else time
        if len(others := [name for name in rest if roles[names.index(name)] != "kind"]) >= found[:2].count(None) and not self.further:
            rest = others
        if len(label) < len(names) or len(rest) < found[:2].count(None) or 0 < found.count(None) < len(rest) - (len(found) == 2):
            raise ValueError(f"it is unclear which of the columns {names} are which; give user_column, item_column and rating_column")
        if self.further and len(rest) > found.count(None) and None in found[:2]:
            raise ValueError(f"the model does not say which of {rest} are its users and its items; set user_column and item_column")
        return [rest.pop(0) if name is None and rest else name for name in found], time


def _cells(columns: list[Any]) -> Cells:
    return Cells(Side.of(columns[0]), Side.of(columns[1]), floats(columns[2], "the ratings") if len(columns) > 2 else None)


def _find_times(frame: Any, found: list[Hashable | None]) -> tuple[list[str], str]:
    """Returns the names of the columns that plainly hold times, and of the one that says when each row happened."""
    sample, columns = frame.head(_SAMPLED_ROWS), []
    for name, column in zip(sample.columns, _frames.columns(sample), strict=True):
        with suppress(ValueError):  # a column of lists holds no times
            columns.append(_frames.described(str(name), column))
    if not len(sample):
        return [], ""
    known = Texts("\0" if name is None else str(name) for name in (*found, None)[:3])
    reply = call("table.find_times", {"Columns": columns, "Known": known})
    return reply["all"], reply["when"]


def _times(column: Any, reading: Reply) -> tuple[Floats, Reply]:
    """Returns a column of times as the library reads it, and the reading with what that has shown."""
    name, known = reading["time"], {}
    if str(column.dtype).lower().startswith(("date", "timestamp")):
        # With a zone, NumPy gets them in UTC.
        moments = np.asarray(column.to_numpy("M8[us]") if hasattr(column, "iloc") else column.to_numpy(), "M8[us]")
        column = (moments - np.datetime64(0, "us")) / np.timedelta64(1, "D")
        known, reading = {"time_unit": reading.get("time_unit", "dates")}, reading | {"time_unit": "numbers"}
    reply = call("table.times", {"Columns": [_frames.described(name, column)], "Reading": reading})
    return floats(reply["values"], "the times"), reply["reading"] | known

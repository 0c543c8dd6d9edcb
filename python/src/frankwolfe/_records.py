"""A frame with text, as the imputer sees it: amounts, categories, and columns that are only carried along."""
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _frames
from ._design import Design, spelled
from ._native import Floats, Reply

# The codes of a blank, and of a value that was not in the fit.
_BLANK, _NEW = -1, -2


def _key(value: Any) -> str:
    return spelled(value).strip()


@dataclass
class Records:
    """Pickles refer to this class by its name."""

    amounts: list[int]
    # The values of each column of categories, by its place. A column of ticks has None as its first: there a blank says no.
    levels: dict[int, list[Any]]

    @staticmethod
    def learn(frame: Any) -> "Records":
        names, columns = [str(name) for name in frame.columns], _frames.columns(frame)
        design = Design.learn(frame, names, np.zeros(len(frame)), missing="mean")[0]
        levels = {}
        for j in map(names.index, design.worded):
            values = {_key(value): value for value in _frames.distinct(columns[j])[0] if _key(value)}
            levels[j] = [None] * (len(values) == 1) + [values[key] for key in sorted(values)]
        numbers = [_frames.numbers(column) for column in columns]
        amounts = [j for j, x in enumerate(numbers) if x is not None and (j in design.sources or np.isnan(x).all())]
        if not amounts:
            raise ValueError("the frame has no column of numbers to complete")
        return Records(amounts, {j: values for j, values in levels.items() if values})

    def keep(self, frame: Any, categories: int) -> list[Any]:
        """Keeps so many columns of categories. It returns the names of the columns whose blanks will stay."""
        self.levels = dict(list(self.levels.items())[:categories])
        return [column.name for j, column in enumerate(_frames.columns(frame))
                if j not in self.amounts and j not in self.levels and (_frames.distinct(column)[1] < 0).any()]

    def numbers(self, frame: Any) -> Floats:
        columns, table = _frames.columns(frame), np.empty((len(frame), len(self.amounts)))
        for k, j in enumerate(self.amounts):
            if (values := _frames.numbers(columns[j])) is None or np.isinf(values).any():
                raise ValueError(f"the column {columns[j].name!r} must hold finite numbers, or blanks")
            table[:, k] = values
        return table

    def _codes(self, frame: Any) -> NDArray[np.int32]:
        columns, codes = _frames.columns(frame), np.empty((len(frame), len(self.levels)), np.int32)
        for k, (j, levels) in enumerate(self.levels.items()):
            known = {"": _BLANK} | {"" if level is None else _key(level): code for code, level in enumerate(levels)}
            values, places = _frames.distinct(columns[j])
            codes[:, k] = np.array([*(known.get(_key(value), _NEW) for value in values), known[""]])[places]
        return codes

    def request(self, frame: Any) -> Reply:
        return {"Codes": np.maximum(self._codes(frame), _BLANK), "Levels": [len(levels) for levels in self.levels.values()]}

    def filled(self, frame: Any, table: Floats, codes: Floats) -> Any:
        """Returns a copy of the frame with the estimates in its blanks."""
        columns, gappy = _frames.columns(frame), np.isnan(self.numbers(frame))
        changes: dict[int, Floats | list[Any]] = {j: table[:, k] for k, j in enumerate(self.amounts) if gappy[:, k].any()}
        blanks = self._codes(frame) == _BLANK
        for k, (j, levels) in enumerate(self.levels.items()):
            if len(rows := np.flatnonzero(blanks[:, k])):
                cells = changes[j] = _frames.listed(columns[j])
                for i in rows:
                    cells[i] = levels[int(codes[i * len(self.levels) + k])]
        return _frames.replaced(frame, changes)

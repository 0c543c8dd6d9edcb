"""A table with categories, as the imputer sees it: amounts, categories, and columns that are only carried along."""
from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _frames
from ._design import ask
from ._native import Floats, Reply

Table = dict[str, Any]  # its columns, by their names
_BLANK = -1
# Warnings point past the imputer's own methods.
_USER = 5


@dataclass
class Records:
    """Pickles refer to this class by its name."""

    amounts: list[int]
    # The values of each column of categories, by its place. None is among them where a blank is an answer, as beside ticks.
    levels: dict[int, list[Any]]
    keep_sentinels: bool = False

    @staticmethod
    def learn(table: Table, categorical: Collection[str], keep_sentinels: bool) -> "Records":
        kinds = {name: _frames.kind(column.dtype) for name, column in table.items()}
        categorical = [name for name in table if name in categorical or kinds[name] == "category"]
        reply = ask("table.records", {
            "Columns": [_frames.described(name, column, name in categorical) for name, column in table.items()],
            "Selection": {"Categorical": categorical, "Drop": [name for name in table if kinds[name] == "time"]},
            "keep_sentinels": keep_sentinels,
        }, _USER)
        columns, levels = list(table.values()), {}
        for k, category in enumerate(reply["categories"] or ()):
            codes, rows = np.unique(reply["codes"][k::len(reply["categories"])], return_index=True)
            cells, names = _frames.listed(columns[category["Column"]]), category["Levels"]
            levels[category["Column"]] = [cells[i] if name else None for name, i in zip(names, rows[codes >= 0], strict=True)]
        return Records(reply["amounts"], levels, keep_sentinels)

    def keep(self, table: Table, categories: int) -> list[Any]:
        """Keeps so many columns of categories. It returns the names of the columns whose blanks will stay."""
        self.levels = dict(list(self.levels.items())[:categories])
        return [name for j, (name, column) in enumerate(table.items())
                if j not in self.amounts and j not in self.levels and (_frames.distinct(column)[1] < 0).any()]

    def read(self, table: Table) -> tuple[Floats, NDArray[np.int32]]:
        """Returns the amounts, and the place of each category among its levels: −1 for a blank, and −2 for a new value."""
        reply = ask("table.records", {
            "Columns": [_frames.described(name, column, j in self.levels) for j, (name, column) in enumerate(table.items())],
            "Amounts": self.amounts, "Categories": [{"Column": j, "Levels": _frames.cells(levels)} for j, levels in self.levels.items()],
            "keep_sentinels": self.keep_sentinels,
        }, _USER)
        numbers = reply["values"].reshape(-1, len(self.amounts))
        return numbers, reply["codes"].astype(np.int32).reshape(len(numbers), len(self.levels))

    def request(self, table: Table) -> Reply:
        return {"Codes": np.maximum(self.read(table)[1], _BLANK), "Levels": [len(levels) for levels in self.levels.values()]}

    def changes(self, table: Table, estimates: Floats, codes: Floats) -> dict[int, Floats | list[Any]]:
        """Returns the columns that have blanks, with the estimates in those."""
        columns, (numbers, given) = list(table.values()), self.read(table)
        changes: dict[int, Floats | list[Any]] = {j: estimates[:, k] for k, j in enumerate(self.amounts) if np.isnan(numbers[:, k]).any()}
        for k, (j, levels) in enumerate(self.levels.items()):
            if len(rows := np.flatnonzero(given[:, k] == _BLANK)):
                cells = changes[j] = _frames.listed(columns[j])
                for i in rows:
                    cells[i] = levels[int(codes[i * len(self.levels) + k])]
        return changes

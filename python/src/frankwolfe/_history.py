"""Whose ratings, and of what, a sparse matrix holds when it is given after the fit."""
from typing import Any, NamedTuple

import numpy as np

from ._cells import Cells, text
from ._log import Log


class Axes(NamedTuple):
    """The rows of the sparse matrix that was fitted, and the ids that came with it. Pickles refer to this class by its name."""

    rows: int
    users: list[Any] | None
    items: list[Any] | None

    def without(self, gone: list[str]) -> "Axes":
        """The rows of those users stay, under ids that say nothing."""
        return self._replace(users=self.users and [f"\0{k}" if text(id) in gone else id for k, id in enumerate(self.users)])


def _is_whole_matrix(rows: int, users: list[Any], axes: Axes | None) -> bool:
    """Says whether each user has the row of their id, and not that of their place in the list."""
    if rows != len(users):
        return True
    # The rows could be either only if they are as many as in the fit, and the users are those rows.
    return axes is not None and rows == axes.rows and set(users) == set(axes.users or range(rows))


def sparse_history(history: Any, users: list[Any], axes: Axes | None, items: list[Any]) -> Cells:
    rows, cols = (1, *history.shape)[-2:]
    row_ids, column_ids = axes and axes.users, axes and axes.items
    if column_ids is None and not all(str(id).removesuffix(".0").isdigit() for id in items):
        raise ValueError(f"the items have ids such as {items[0]!r}, which the columns of a sparse history lack; give a frame or a mapping")
    if not _is_whole_matrix(rows, users, axes):
        if len(set(users)) < len(users):
            raise ValueError("a user is listed twice, so it is unclear which row of the history is theirs")
        return Log((), {}).read(history, users, column_ids or None)
    has_row = (lambda id: id in row_ids) if row_ids else lambda id: isinstance(id, int | np.integer) and 0 <= id < rows
    if row_ids and len(row_ids) != rows or not any(map(has_row, users)):
        raise ValueError(f"the history of {rows} × {cols} needs a row for each of the {len(users)} users, or for each of the fit's")
    return Log((), {}).read(history, row_ids or None, column_ids or None)

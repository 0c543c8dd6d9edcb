"""Settings that are given for each column: by place, by name, or as a Series."""
from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._design import Design
from ._native import Floats, codes, ends


class Columns:
    """The columns of X, by their labels, and the fitted ones that they became."""

    def __init__(self, labels: Sequence[Hashable], design: Design | None) -> None:
        self.labels, self.design = labels, design
        self.sources = np.arange(len(labels)) if design is None else design.sources

    @cached_property
    def _index(self) -> dict[Hashable, int]:
        return {label: j for j, label in enumerate(self.labels)}

    def place(self, column: Any) -> int:
        """Returns the place in X of a column that is given by its label or, failing that, by its number."""
        if isinstance(column, Hashable) and not isinstance(column, bool) and column in self._index:
            return self._index[column]
        if isinstance(column, int | np.integer) and not isinstance(column, bool) and 0 <= column < len(self.labels):
            return int(column)
        raise ValueError(f"there is no column {column!r}; give the name of a frame's column, or a number below {len(self.labels)}")

    def places(self, given: Any) -> list[int]:
        """Is `place` for one column or several."""
        return [self.place(column) for column in np.atleast_1d(np.array(given, object))]

    def fitted(self, column: Any) -> NDArray[np.intp]:
        """Returns the places of the fitted columns that a column of X became, or of one such as "town=north"."""
        if self.design is None:
            return np.array([self.place(column)], np.intp)
        if column not in self._index and column in self.design.names:
            return np.array([self.design.names.index(column)], np.intp)
        if not len(found := np.flatnonzero(self.sources == self.place(column))):
            raise ValueError(f"the column {column!r} is not fitted; name it in features, or give it no setting")
        return found

    def _by_index(self, given: Any, name: str) -> Any:
        """Turns a Series into a mapping by its index. If X has no names that the index could refer to, it goes by place."""
        if not (hasattr(given, "index") and hasattr(given, "to_dict")):
            return given
        if not given.index.is_unique:
            raise ValueError(f"the index of {name} repeats a label")
        if all(label in self._index for label in given.index):
            return {label: value for label, value in given.items() if self.design is None or self._index[label] in self.sources}
        if len(given) == len(self.labels) and (isinstance(self.labels, range) or given.index.dtype.kind in "iu"):
            return given.tolist()
        return given.to_dict()

    def _by_place(self, values: NDArray[Any], name: str) -> NDArray[Any]:
        if self.design is None or len(values) == 1:
            return values
        if len(values) != len(self.labels):
            raise ValueError(f"{name} has {len(values)} entries, for the {len(self.labels)} columns of X")
        return values[self.sources]

    def numbers(self, given: Any, name: str, otherwise: float) -> Floats | None:
        """Returns one number, or one for each fitted column. None stands for `otherwise`, and so does a name that is left out.

        The key `...` stands for the columns that are not named, and so does a defaultdict's default.
        """
        given = self._by_index(given, name)
        if not isinstance(given, Mapping):
            return None if given is None else self._by_place(ends(np.ravel(given), name, otherwise), name)
        named = dict(given)
        if isinstance(given, defaultdict) and given.default_factory:
            named.setdefault(..., given.default_factory())
        values = np.full(len(self.sources), ends(named.pop(..., otherwise), name, otherwise))
        for column, value in zip(named, ends(list(named.values()), name, otherwise), strict=True):
            values[self.fitted(column)] = value
        return values

    def groups(self, given: Any) -> NDArray[np.intp]:
        """Returns the group of each fitted column."""
        given = self._by_index(given, "groups")
        if not isinstance(given, Mapping):
            return self._by_place(codes(given), "groups")
        named = {self.place(column): label for column, label in given.items()}
        if lacking := [self.labels[j] for j in np.unique(self.sources) if j not in named]:
            raise ValueError(f"groups has no label for the columns {lacking}")
        return codes([named[j] for j in self.sources])

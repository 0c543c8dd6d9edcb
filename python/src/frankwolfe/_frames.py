"""Frames of pandas and of polars, read alike. Neither package is imported."""
import math
from decimal import Decimal
from numbers import Real
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from ._native import Floats, Reply, Texts


def is_frame(data: Any) -> bool:
    if _is_polars(data) and hasattr(data, "collect"):
        raise ValueError("a LazyFrame has no rows yet; give its .collect()")
    return hasattr(data, "columns") and hasattr(data, "dtypes")


def _is_polars(data: Any) -> bool:
    return type(data).__module__.startswith("polars")


def columns(frame: Any) -> list[Any]:
    return list(frame.get_columns()) if _is_polars(frame) else [column for _, column in frame.items()]


def kind(dtype: Any) -> Literal["number", "category", "time", "other"]:
    if str(dtype).lower().startswith(("categor", "enum", "dictionary")):
        return "category"
    if hasattr(dtype, "is_numeric"):
        return "number" if dtype.is_numeric() or str(dtype) == "Boolean" else "time" if dtype.is_temporal() else "other"
    letter = getattr(dtype, "kind", "O")
    return "number" if letter in "biuf" else "time" if letter in "mM" or str(dtype).startswith("period") else "other"


def listed(column: Any) -> list[Any]:
    for method in ("tolist", "to_list"):
        if hasattr(column, method):
            return list(getattr(column, method)())
    return list(column)


def numbers(column: Any) -> Floats | None:
    """Returns a column with NaN for its blanks, or None unless its cells are of types of number. What text means is for the library."""
    if kind(column.dtype) == "other" and "str" not in str(column.dtype).lower():
        values, places = distinct(column)
        return np.array([*values, np.nan], np.float64)[places] if all(isinstance(x, Real | Decimal) for x in values) else None
    if str(column.dtype).lower().startswith(("timedelta", "duration")):
        return np.asarray(np.asarray(column.to_numpy(), "m8[ns]") / np.timedelta64(1, "ns"))
    if kind(column.dtype) != "number":
        return None
    plain = isinstance(column, np.ndarray) or _is_polars(column)
    return np.ascontiguousarray(np.asarray(column, np.float64) if plain else column.to_numpy(np.float64, na_value=np.nan))


def are_numbers(frame: Any) -> bool:
    """Says whether the frame is a plain matrix."""
    kinds = {kind(dtype) for dtype in set(frame.dtypes)}
    return kinds == {"number"} or "time" not in kinds and all(numbers(column) is not None for column in columns(frame))


def is_gappy_flag(column: Any) -> bool:
    """Says whether it has booleans, and blanks."""
    if kind(column.dtype) == "number" and "bool" not in str(column.dtype).lower():
        return False
    values, places = distinct(column)
    return bool(values) and all(isinstance(x, bool | np.bool_) for x in values) and bool((places < 0).any())


def cells(values: list[Any]) -> Texts:
    return Texts(x if isinstance(x, float) and math.isfinite(x) else "" if x is None else str(x) for x in values)


def described(name: str, column: Any, as_text: bool = False) -> Reply:
    """Returns a column as the library takes it."""
    if not as_text and (values := numbers(column)) is not None:
        return {"Name": name, "Numbers": values}
    distinct_values, places = distinct(column)
    return {"Name": name, "Texts": cells(distinct_values), "Codes": places}


def distinct(column: Any) -> tuple[list[Any], NDArray[np.int32]]:
    """Returns the values that a column has, and the place among them of each row's: -1 for a blank."""
    try:
        if hasattr(column, "factorize"):
            places, values = column.factorize()
            return values.tolist(), places.astype(np.int32)
        seen: dict[Any, int] = {}
        places = np.array([-1 if x is None or x != x else seen.setdefault(x, len(seen)) for x in listed(column)], np.int32)
    except TypeError as error:
        raise ValueError(f"the column {getattr(column, 'name', '')!r} holds lists or records; drop it") from error
    return list(seen), places


def ranks(column: Any) -> NDArray[np.intp] | None:
    """Returns the place of each row's value in the order that its column declares, if it does: -1 for a blank."""
    dtype = getattr(column, "dtype", None)
    if dtype is None or not (getattr(dtype, "ordered", False) or str(dtype).startswith("Enum")):
        return None
    order, (values, places) = {value: k for k, value in enumerate(listed(dtype.categories))}, distinct(column)
    return np.array([*(order[value] for value in values), -1], np.intp)[places]


def replaced(frame: Any, changes: dict[int, Floats | list[Any]]) -> Any:
    """Returns a copy of a frame with other columns at some places: arrays of numbers, or lists of values of the column's own kind."""
    own = columns(frame)
    out = frame.clone() if _is_polars(frame) else frame.copy()
    for j, values in changes.items():
        series, is_listed = type(own[j]), isinstance(values, list)
        # A column of nothing but blanks has no kind of its own yet.
        dtype = own[j].dtype if is_listed and (kind(own[j].dtype) == "category" or distinct(own[j])[0]) else None
        if _is_polars(frame):
            out.replace_column(j, series(own[j].name, values, dtype))
            continue
        if kind(dtype) == "category" and hasattr(own[j], "cat"):
            # New rows may lack a category that a blank gets.
            present = series(values).dropna().drop_duplicates()
            dtype = own[j].cat.add_categories(present[~present.isin(own[j].cat.categories)]).dtype
        out.isetitem(j, series(values, frame.index, dtype))
    return out


def index_times(frame: Any) -> Floats | None:
    """Returns the times in a frame's index, if it has a dozen or more and the rows are in their order."""
    index = getattr(frame, "index", None)
    if index is None or kind(getattr(index, "dtype", None)) != "time" or not hasattr(index, "asi8") or index.nunique() < 12:
        return None
    return np.asarray(index.asi8, np.float64) if index.is_monotonic_increasing or index.is_monotonic_decreasing else None

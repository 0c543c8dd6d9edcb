"""Writes a large quadratic program of a common structure in MPS: structured.py KIND ENTRIES FILE

Each has about so many entries in its rows, a diagonal Q, bounded variables, and a point that meets its rows.
"""
import functools
import sys
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import sparse

RNG = np.random.default_rng(3)
Rows = tuple[Any, float]  # and the share of them that are equations


def scattered(rows: int, columns: int, per_row: int, band: int) -> Any:
    """Each row has its entries within a band around the diagonal."""
    i = np.repeat(np.arange(rows), per_row)
    j = (i * columns // rows + RNG.integers(band, size=len(i))) % columns
    return sparse.csr_array((RNG.normal(size=len(i)), (i, j)), (rows, columns))


def staircase(entries: int) -> Rows:
    """Periods of 30 rows and 50 variables, each tied to the one before."""
    rows, per_row = entries // 8, 8
    i = np.repeat(np.arange(rows), per_row)
    j = i // 30 * 50 + RNG.integers(100, size=len(i))
    return sparse.csr_array((RNG.normal(size=len(i)), (i, j))), 0.5


def dense_rows(entries: int) -> Rows:
    n = entries // 12
    return sparse.vstack([scattered(n // 2, n, 4, 20), sparse.csr_array(RNG.normal(size=(10, n)))]), 0.5


def dense_columns(entries: int) -> Rows:
    m = entries // 14
    return sparse.hstack([scattered(m, 2 * m, 4, 20), sparse.csr_array(RNG.normal(size=(m, 10)))]), 0.5


def grid(dimensions: int, entries: int) -> Rows:
    """The control of Poisson's equation: a state and a source at each node."""
    side = round((entries / (2 * dimensions + 2)) ** (1 / dimensions))
    line = sparse.diags_array([-1.0, 2.0, -1.0], offsets=[-1, 0, 1], shape=(side, side))
    laplacian = functools.reduce(sparse.kronsum, [line] * dimensions)
    return sparse.hstack([laplacian, -sparse.eye_array(side ** dimensions)]), 1


KINDS: dict[str, Callable[[int], Rows]] = {
    "staircase": staircase, "dense-rows": dense_rows, "dense-columns": dense_columns,
    "grid-2d": functools.partial(grid, 2), "grid-3d": functools.partial(grid, 3),
}


def write(kind: str, entries: int, path: str) -> None:
    rows, share = KINDS[kind](entries)
    a = sparse.csc_array(rows)
    m, n = a.shape
    equal = RNG.random(m) < share
    sides = a @ RNG.uniform(0.2, 0.8, n) + np.where(equal, 0, RNG.random(m))
    costs, weights = RNG.normal(size=n), RNG.uniform(0.1, 2, n)
    with open(path, "w") as file:
        file.write("NAME structured\nROWS\n N cost\n")
        file.writelines(f" {'E' if e else 'L'} r{i}\n" for i, e in enumerate(equal))
        file.write("COLUMNS\n")
        for j in range(n):
            part = slice(a.indptr[j], a.indptr[j + 1])
            file.write(f" x{j} cost {costs[j]}\n")
            file.writelines(f" x{j} r{i} {value}\n" for i, value in zip(a.indices[part].tolist(), a.data[part].tolist(), strict=True))
        file.write("RHS\n")
        file.writelines(f" rhs r{i} {side}\n" for i, side in enumerate(sides))
        file.write("BOUNDS\n")
        file.writelines(f" UP bound x{j} 1\n" for j in range(n))
        file.write("QUADOBJ\n")
        file.writelines(f" x{j} x{j} {weight}\n" for j, weight in enumerate(weights))
        file.write("ENDATA\n")


if __name__ == "__main__":
    write(sys.argv[1], int(sys.argv[2]), sys.argv[3])

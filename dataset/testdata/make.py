"""Writes the sample files of this folder with each format's usual writer. Run it here."""
import bz2
import datetime
import lzma
from pathlib import Path

import numpy as np
import openpyxl
import scipy.io
import scipy.sparse
from sklearn.datasets import dump_svmlight_file

TABLE: list[list[float]] = [[1.5, 0, 1200.25, 10], [-2.25, 3, 0, 20.5], [0, 4, 3400, 31], [0.5, 0, 25000.5, -4]]
RATINGS: list[list[float]] = [[1, 2, 4.5], [1, 3, 0], [2, 1, 3], [3, 1, 1.5], [3, 3, 5]]


def workbook(path: str, header: list[str], rows: list[list[float]]) -> None:
    book = openpyxl.Workbook()
    book.active["A1"] = "Notes"
    sheet = book.create_sheet("data")
    sheet.append(["A title"])
    sheet.append([])
    sheet.append(["when"] + header)
    for day, row in enumerate(rows):
        sheet.append([datetime.date(2020, 1, 1 + day), *row])
    for cells in sheet["B4:E9"]:
        for cell in cells:
            cell.number_format = "#,##0"
    book.save(path)


def main() -> None:
    table, ratings = np.array(TABLE), np.array(RATINGS)
    np.save("table.npy", table)
    np.save("table-fortran.npy", np.asfortranarray(table).astype(">f4"))
    scipy.io.mmwrite("table-array.mtx", table)
    scipy.io.mmwrite("table-coordinate.mtx", scipy.sparse.coo_matrix(table))
    dump_svmlight_file(table[:, :-1], table[:, -1], "table.libsvm", zero_based=False, comment="a sample")
    dump_svmlight_file(table[:, :-1], table[:, -1], "table-zero.libsvm", query_id=[1, 1, 2, 2])
    Path("table.libsvm.bz2").write_bytes(bz2.compress(Path("table.libsvm").read_bytes()))
    Path("table.libsvm.xz").write_bytes(lzma.compress(Path("table.libsvm").read_bytes()))
    workbook("table.xlsx", ["a", "b", "c", "y"], TABLE)

    cells = (ratings[:, 0].astype(int) - 1, ratings[:, 1].astype(int) - 1)
    wide = np.full((3, 3), np.nan)
    wide[cells] = ratings[:, 2]
    np.save("ratings.npy", ratings.astype(np.float16))
    np.save("ratings-wide.npy", wide)
    scipy.io.mmwrite("ratings.mtx", scipy.sparse.coo_matrix((ratings[:, 2], cells)))
    workbook("ratings.xlsx", ["user", "item", "rating"], RATINGS)


if __name__ == "__main__":
    main()

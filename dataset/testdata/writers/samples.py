"""Writes one small table with each usual writer, and pandas.json with what pandas reads from each file. The script make runs it."""
import datetime as dt
import json
import shutil
from decimal import Decimal
from pathlib import Path
from typing import Any

import duckdb
import numpy as np
import openpyxl
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import scipy.sparse
import xlsxwriter

MOMENT = dt.datetime(2024, 2, 29, 13, 5, 7)
PLAIN: dict[str, list[Any]] = {
    "whole": [3, -7, None, 0], "real": [0.1, None, -2.5e-7, 1e15], "text": ["a,b", "Åre; 1", None, 'say "x"'],
    "truth": [True, False, True, False], "day": [MOMENT.date(), dt.date(1999, 12, 31), None, dt.date(1970, 1, 1)],
    "moment": [MOMENT, None, dt.datetime(1969, 7, 20, 20, 17), MOMENT],
}


def arrow_table() -> Any:
    money = [Decimal("1.25"), Decimal("-300.10"), None, Decimal("0.00")]
    columns = {name: pa.array(values) for name, values in PLAIN.items()}
    for kind in ("int8", "int16", "int32", "uint8", "uint32", "float32"):
        columns[kind] = pa.array([1, None, 100, 7], kind)
    return pa.table(columns | {
        "long": pa.array([2**63 - 1, -2**53 - 1, 0, 5]), "unsigned": pa.array([2**64 - 1, 2**63, 0, 5], "uint64"),
        "half": pa.array(np.array([1.5, -2, 0.25, 1000], "f2")), "money": pa.array(money, pa.decimal128(9, 2)),
        "wide money": pa.array(money, pa.decimal128(30, 2)), "codes": pa.array(["01", "1", "NA", "1"]).dictionary_encode(),
        "large": pa.array(PLAIN["text"], pa.large_string()), "zoned": pa.array(PLAIN["moment"], pa.timestamp("ns", "UTC")),
        "clock": pa.array([dt.time(9, 30), None, dt.time(23, 59, 59), dt.time(0, 0)]), "maybe": pa.array([None, True, False, True]),
        "nothing": pa.nulls(4),
    })


def write_parquet() -> None:
    table = arrow_table()
    pq.write_table(table, "pyarrow.parquet", store_schema=False)
    pq.write_table(table, "pyarrow-v2.parquet", store_schema=False, data_page_version="2.0", compression="zstd", use_dictionary=False,
                   row_group_size=3, use_deprecated_int96_timestamps=True, store_decimal_as_integer=True)
    frame = pd.DataFrame(PLAIN).convert_dtypes().assign(kind=pd.Categorical(list("xyxy")))
    frame.set_index(pd.Index([10, 20, 5, 7], name="house")).to_parquet("pandas.parquet", compression="gzip")
    pl.DataFrame(table.drop_columns(["half"])).write_parquet("polars.parquet", compression="lz4")
    duckdb.from_arrow(table.drop_columns(["half", "nothing"])).write_parquet("duckdb.parquet")
    shutil.rmtree("partitioned.parquet", ignore_errors=True)
    pq.write_to_dataset(pa.table({"x": [1.5, 2, 3, 4], "town": ["a b", "a b", "c", "c"], "year": [2023, 2024, 2024, 2024]}),
                        "partitioned.parquet", partition_cols=["town", "year"], basename_template="part-{i}.parquet")


def write_text() -> None:
    pd.DataFrame(PLAIN).to_csv("pandas.csv", index=False)
    pl.DataFrame(PLAIN).write_csv("polars.csv")
    duckdb.from_arrow(pa.table(PLAIN)).write_csv("duckdb.csv")


def write_workbooks() -> None:
    rows = [list(PLAIN), *zip(*PLAIN.values())]
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    book.save("openpyxl.xlsx")
    with xlsxwriter.Workbook("xlsxwriter.xlsx", {"default_date_format": "d-mmm", "date_1904": True}) as other:
        sheet = other.add_worksheet()
        for i, row in enumerate(rows):
            sheet.write_row(i, 0, row)
        sheet.write_formula(1, 0, "=1+2", other.add_format({"num_format": '0.0 "days"'}), 3)


def described(value: Any) -> tuple[str, Any]:
    """A cell's kind, and its value as JSON can hold it. Whole numbers go as text, to keep their digits."""
    if pd.isna(value):
        return "missing", ""
    if isinstance(value, (bool, np.bool_)):
        return "truth", str(value)
    if isinstance(value, (int, np.integer)):
        return "whole", str(value)
    if isinstance(value, (float, np.floating, Decimal)):
        return "number", repr(float(value))
    if isinstance(value, dt.date):
        return "moment", pd.Timestamp(value).strftime("%Y-%m-%dT%H:%M:%S")
    return "text", str(value)


def read(path: Path) -> dict[str, list[tuple[str, Any]]]:
    frame = {".parquet": pd.read_parquet, ".csv": pd.read_csv, ".xlsx": pd.read_excel}[path.suffix](path)
    frame = frame.reset_index() if frame.index.name else frame
    return {name: [described(value) for value in frame[name].astype(object)] for name in frame}


def main() -> None:
    write_parquet()
    write_text()
    write_workbooks()
    table = np.load("../table.npy")
    for layout in ("csr", "csc", "coo"):
        scipy.sparse.save_npz(f"../table-{layout}.npz", scipy.sparse.coo_matrix(table).asformat(layout))
    files = sorted(path for path in Path().iterdir() if path.suffix in (".parquet", ".csv", ".xlsx"))
    lines = (f"{json.dumps(path.name)}: {json.dumps(read(path), ensure_ascii=False)}" for path in files)
    Path("pandas.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    main()

"""pyarrow as a writer and as a peer.

  arrow_peer.py write RATINGS.csv OUT.parquet    with its default settings
  arrow_peer.py read RATINGS.parquet             on two threads; prints the time as JSON
"""
import json
import sys
import time

import pyarrow as pa
from pyarrow import csv, parquet

if __name__ == "__main__":
    pa.set_cpu_count(2)
    if sys.argv[1] == "write":
        parquet.write_table(csv.read_csv(sys.argv[2], csv.ReadOptions(column_names=["user", "item", "rating"])), sys.argv[3])
    else:
        began = time.perf_counter()
        rows = parquet.ParquetFile(sys.argv[2]).read().num_rows
        print(json.dumps({"seconds": time.perf_counter() - began, "rows": rows}))

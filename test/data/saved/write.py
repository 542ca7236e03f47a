"""Writes this folder's files with pandas, pyarrow, openpyxl and XlsxWriter, so that the readers meet other people's writers."""

import datetime as dt
from decimal import Decimal
from pathlib import Path

import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.feather as feather
import pyarrow.parquet as pq
import xlsxwriter

here = Path(__file__).parent
rows = range(40)

# One table, in every type of file.
frame = pd.DataFrame(
    {
        "city": pd.Categorical([["Köln", "São Paulo", None][i % 3] for i in rows]),
        "2024": [i * 1000 for i in rows],
        "count": [None if i % 7 == 0 else i for i in rows],
        "share": pd.array([i / 7 for i in rows], "float32"),
        "price": [i * 1.125 for i in rows],
        "day": [dt.date(2020, 12, 1) + dt.timedelta(i) for i in rows],
        "at": pd.date_range("2021-03-01 09:30", periods=40, freq="61min"),
        "open": [i % 2 == 0 for i in rows],
    }
)
frame.to_csv(here / "shops.csv", index=False)
for codec in ["snappy", "gzip", "brotli", "zstd", "lz4"]:
    version = "2.0" if codec == "zstd" else "1.0"
    frame.set_axis([i * i for i in rows]).to_parquet(
        here / f"shops-{codec}.parquet", compression=codec, row_group_size=25, data_page_version=version
    )
table = pa.Table.from_pandas(frame).replace_schema_metadata()
for codec in ["uncompressed", "lz4", "zstd"]:
    feather.write_feather(table, here / f"shops-{codec}.arrow", compression=codec, chunksize=25)
with pa.ipc.new_stream(here / "shops.arrows", table.schema) as stream:
    stream.write_table(table, max_chunksize=25)
doubles = frame.assign(share=frame.share.astype(str).astype(float))
doubles.to_excel(here / "shops.xlsx", index=False)
doubles.to_json(here / "shops.ndjson", orient="records", lines=True, date_format="iso")
doubles.to_json(here / "shops-columns.json", date_format="iso")

# Types that CSV does not have. The second row is null throughout.
moment = dt.datetime(1969, 12, 31, 23, 59, 58, 123456)
point = pa.struct([("x", pa.int32()), ("tag", pa.struct([("name", pa.string())]))])
columns = {
    "long": (2**53 + 1, pa.int64()),
    "unsigned": (2**64 - 1, pa.uint64()),
    "money": (Decimal("-0.05"), pa.decimal128(7, 2)),
    "exact": (Decimal("12345678901234567890.123456"), pa.decimal128(30, 6)),
    "half": (1.5, pa.float16()),
    "nan": (float("nan"), pa.float64()),
    "nanos": (moment, pa.timestamp("ns")),
    "zoned": (dt.datetime(2024, 6, 1, 10, tzinfo=dt.timezone.utc), pa.timestamp("s", "Europe/Berlin")),
    "clock": (dt.time(9, 30, 15), pa.time64("us")),
    "large": ("a\0b", pa.large_string()),
    "bytes": (b"\xff\x00", pa.binary()),
    "nothing": (None, pa.null()),
    "__proto__": ([1, None], pa.list_(pa.int64())),
    "map": ([("k", "v")], pa.map_(pa.string(), pa.string())),
    "point": ({"x": 3, "tag": {"name": "p"}}, point),
}
types = pa.table({name: pa.array([value, None], kind) for name, (value, kind) in columns.items()})
pq.write_table(types, here / "types.parquet", store_schema=False)
feather.write_feather(types, here / "types.arrow")

# Long enough for LZ4 to use several blocks that refer to each other.
feather.write_feather(pa.table({"n": [i % 100 for i in range(30_000)]}), here / "blocks.arrow")

book = openpyxl.Workbook()
book.active.title = "Read me"
book.active.append(["note"])
book.active.append(["See the other sheet"])
sheet = book.create_sheet("Q1 & Q2")
sheet["B1"] = "Sales by day"
sheet.append([])
sheet.append([None, "day", "opens", "amount", "code"])
sheet.append([None, dt.datetime(2024, 2, 29, 9, 30), dt.time(8, 15), 1.234, "007"])
sheet.append([])
sheet.append([None, dt.date(1999, 12, 31), dt.time(17, 0), "#DIV/0!", "x"])
sheet["Z900"].number_format = "0.00"
book.create_sheet("Far")["XFD1048576"] = 1
book.save(here / "report.xlsx")

# Like Excel, and unlike openpyxl, this writer keeps each text once, in a part of its own.
with xlsxwriter.Workbook(here / "shared.xlsx", {"date_1904": True}) as book:
    sheet = book.add_worksheet()
    sheet.write_column("A1", ["label", "a < b & é", "_x0041_", "two\nlines", "a < b & é"])
    sheet.write_rich_string("A6", "plain and ", book.add_format({"bold": True}), "bold")
    sheet.write("B1", "day")
    sheet.write_column("B2", [dt.date(2024, 2, day) for day in range(25, 30)], book.add_format({"num_format": 14}))

"""One table gives the same counts from every kind of source, and they are those of plain Python."""

import csv
import math
import random
import re
from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal
from uuid import UUID

import duckdb
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from tables import rows_of

import agoal_sql

ROWS, ROWS_PER_GROUP = 600, 75
START = datetime(2024, 2, 27)
# By column: its type, its value for a level from 0 to 11, and how to read a value that is shown.
COLUMNS = {
    "double": (pa.float64(), lambda n: [-math.inf, *range(10), math.inf][n] * 1.5, float),
    "single": (pa.float32(), lambda n: n / 4 - 1, float),
    "steady": (pa.float64(), lambda n: 5.0, float),
    "small": (pa.int8(), lambda n: n - 6, int),
    "big": (pa.int64(), lambda n: 2**53 + n, int),
    "unsigned": (pa.uint64(), lambda n: 2**63 + n, int),
    "price": (pa.decimal128(9, 2), lambda n: Decimal(n * 7) / 100, Decimal),
    "day": (pa.date32(), lambda n: START.date() + timedelta(n), date.fromisoformat),
    "clock": (pa.time64("us"), lambda n: time(2 * n, 30), time.fromisoformat),
    "naive": (pa.timestamp("ns"), lambda n: START + timedelta(hours=7 * n), datetime.fromisoformat),
    "zoned": (
        pa.timestamp("us", "UTC"),
        lambda n: START.replace(tzinfo=UTC) + timedelta(hours=5 * n),
        datetime.fromisoformat,
    ),
    "flag": (pa.bool_(), lambda n: n > 7, lambda text: text == "true"),
    "word": (pa.string(), lambda n: f"w{n // 3}", str),
    "token": (pa.string(), lambda n: str(UUID(int=2**127 + n // 4)), str),
}
FILES = ["csv", "parquet by arrow", "parquet by polars", "parquet by duckdb"]
FRAMES = ["arrow", "arrow reader", "pandas", "polars", "lazy polars", "relation"]
KINDS = [*FILES, "table", "view", "view of parquet", *FRAMES]


def arrow_writes_times_with_a_zone():
    pq.write_table(pa.table({"clock": [time()]}), file := pa.BufferOutputStream())
    stored = pq.ParquetFile(pa.BufferReader(file.getvalue())).schema.column(0)
    return "isAdjustedToUTC=true" in str(stored.logical_type)


# Older releases do. That is another type, and it is skipped.
if arrow_writes_times_with_a_zone():
    del COLUMNS["clock"]


def random_rows(seed):
    rng, rows = random.Random(seed), []
    for number in range(ROWS):
        is_goal = rng.random() < 0.4
        row = {"id": number, "y": "hit" if is_goal else "miss"}
        for name, (arrow_type, value, _) in COLUMNS.items():
            gaps = [None, math.nan, math.nan] if pa.types.is_floating(arrow_type) else [None]
            level = max(rng.randrange(12) for _ in range(1 + is_goal))
            is_gap = rng.random() < (0.05 if is_goal else 0.2)
            row[name] = rng.choice(gaps) if is_gap else value(level)
        rows.append(row)
    # Sorted, so that the row groups' minimum and maximum let DuckDB skip some.
    return sorted(rows, key=lambda row: (row["id"] % 2, present(row["single"]) and row["single"]))


def present(value):
    return value is not None and value == value


def open_source(kind, rows, folder):
    """Returns what makes the source, as some can be read only once, and the name of its table."""
    types = {name: column[0] for name, column in COLUMNS.items()}
    table = pa.Table.from_pylist(rows, pa.schema({"id": pa.int64(), "y": pa.string(), **types}))
    path = folder / ("rows.csv" if kind == "csv" else "rows.parquet")
    connection = duckdb.connect(str(folder / "rows.duckdb"))
    connection.register("given", table)
    connection.execute("CREATE TABLE t AS SELECT * REPLACE (token::UUID AS token) FROM given")
    if kind == "csv":
        with path.open("w", newline="") as file:
            writer = csv.DictWriter(file, list(rows[0]))
            writer.writeheader()
            writer.writerows(rows)
    elif kind == "parquet by polars":
        pl.from_arrow(table).write_parquet(path, row_group_size=ROWS_PER_GROUP)
    elif kind == "parquet by duckdb":
        connection.execute(f"COPY t TO '{path}'")
    else:
        pq.write_table(table, path, row_group_size=ROWS_PER_GROUP)
    if kind in FILES:
        return lambda: path, None
    if kind in FRAMES:
        frames = {
            "arrow": lambda: table,
            "arrow reader": lambda: table.to_reader(ROWS_PER_GROUP),
            "pandas": lambda: table.to_pandas(types_mapper=pd.ArrowDtype),
            "polars": lambda: pl.from_arrow(table),
            "lazy polars": lambda: pl.from_arrow(table).lazy(),
            "relation": lambda: connection.read_parquet(str(path)),
        }
        return frames[kind], None
    connection.execute(f"CREATE VIEW v AS FROM {'t' if kind == 'view' else repr(str(path))}")
    return lambda: connection, "t" if kind == "table" else "v"


def meets(row, premise):
    return all(meets_condition(row, words) for words in premise.split(" and "))


def meets_condition(row, words):
    [name] = set(words.split()) & set(COLUMNS)
    value, read = row[name], COLUMNS[name][2]
    low, sign, bound = re.fullmatch(rf"(?:(.+) <= )?{name} (\S+) (.+)", words).groups()
    if sign == "is" or not present(value):
        return (sign, bound) == ("is", "present" if present(value) else "missing")
    bound = read(bound)
    tests = {"=": value == bound, "<": value < bound, "<=": value <= bound, ">=": value >= bound}
    return tests[sign] and (low is None or read(low) <= value)


def assert_recounted(found, rows):
    assert len(found) >= len(COLUMNS)
    for each in found:
        goals = [row["y"] for row in rows if meets(row, each["premise"])]
        expected = (len(goals), goals.count(each["goal"]))
        assert (each["covered"], each["hits"]) == expected, each["premise"]


def counts_from(kind, rows, folder):
    """Runs the four commands, checks them against the rows, and returns what they counted."""
    source, table = open_source(kind, rows, folder)
    options = {"table": table, "target": "y", "exclude": "id", "quiet": True}
    floors = {"min_correlation": 0.02, "min_frequency": 0.02, "max_length": 1}
    ranges = rows_of(agoal_sql.ranges(source(), goal="hit", save=False, **options))
    assert_recounted(ranges, rows)

    db = source() if table else folder / "results.duckdb"
    rules = rows_of(agoal_sql.mine(source(), into=None if table else db, **options, **floors))
    assert_recounted(rules, rows)
    assert {"double is missing", "steady is missing"} <= {rule["premise"] for rule in rules}

    where = "single < 1.5 OR double > 3"
    kept = [
        row
        for row in rows
        if meets_condition(row, "single < 1.5") or meets_condition(row, "double >= 4.5")
    ]
    recounted = rows_of(agoal_sql.evaluate(db, table=table or source(), where=where, quiet=True))
    assert_recounted(recounted, kept)

    scored = rows_of(agoal_sql.apply(db, table=table or source(), quiet=True))
    premises = {rule["rule_id"]: rule["premise"] for rule in rules}
    by_id = {int(row["id"]): premises.get(row["rule_id"]) for row in scored}
    used = set(by_id.values()) - {None}
    assert len(by_id) == ROWS
    assert used
    for row in rows:
        met = {premise for premise in used if meets(row, premise)}
        assert by_id[row["id"]] in (met or {None})

    counts = [
        sorted((e["covered"], e["hits"]) for e in each) for each in (ranges, rules, recounted)
    ]
    return counts, {number: premise is None for number, premise in by_id.items()}


@pytest.fixture(scope="module")
def reference(tmp_path_factory):
    rows = random_rows(seed=1)
    return rows, counts_from("table", rows, tmp_path_factory.mktemp("reference"))


@pytest.mark.parametrize("kind", [kind for kind in KINDS if kind != "table"])
def test_every_kind_of_source_gives_the_true_counts(kind, reference, tmp_path):
    rows, expected = reference
    assert counts_from(kind, rows, tmp_path) == expected

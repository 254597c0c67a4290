"""Counts ordered columns in buckets of nearly equal depth."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from agoal_sql._arrays import Flags, Ints, to_numpy
from agoal_sql._engine.base import Engine, Query
from agoal_sql._model.column import Column
from agoal_sql._model.types import Key

SHARED_SCAN_COLUMNS = 16
_FIRST_SUM = 7  # Of the template's columns.


@dataclass(frozen=True)
class Buckets:
    """A column's non-empty buckets, in order. Ends stay text until one is needed."""

    column: Column
    lows: list[str]
    highs: list[str]
    zones: Ints
    is_finest: Flags
    cells: Ints  # Distinct values, where no grid was used.
    depths: Ints
    counts: Ints  # By bucket and test.

    def __len__(self) -> int:
        return len(self.lows)

    def low(self, bucket: int) -> Key:
        return self.column.type.from_sql(self.lows[bucket])

    def high(self, bucket: int) -> Key:
        return self.column.type.from_sql(self.highs[bucket])


@dataclass(frozen=True)
class Layout:
    """How a column is counted: per value unless `cell` gives a grid, and only within `zone`."""

    column: Column
    cell: str | None = None
    zone: str | None = None


@dataclass(frozen=True)
class BucketCounter:
    engine: Engine
    rows: str
    tests: Sequence[str]
    weighted: bool
    is_working_table: bool
    columns_per_scan: int = SHARED_SCAN_COLUMNS
    # No count can pass this. The lower it is, the more tests can share a sum.
    total: int = 2**53

    def count(self, layouts: Sequence[Layout], most: int) -> dict[Column, Buckets]:
        """At most `most` buckets for each column, and one per value where that is enough."""
        alike: dict[tuple[str, bool, bool], list[Layout]] = defaultdict(list)
        for layout in layouts:
            alike[layout.column.type.name, not layout.cell, not layout.zone].append(layout)
        scans = [
            group[start : start + self.columns_per_scan]
            for group in alike.values()
            for start in range(0, len(group), self.columns_per_scan)
        ]
        queries = [self._query(scan, most) for scan in scans]
        tables = (
            self.engine.fetch_each("profile/buckets", queries)
            if self.is_working_table
            else (self.engine.fetch("profile/buckets", **query.values) for query in queries)
        )
        found = {}
        for scan, table in zip(scans, tables, strict=True):
            columns, counts = [layout.column for layout in scan], self._unpacked(table, scan)
            found.update(_split(table, columns, counts))
        return {layout.column: found[layout.column] for layout in layouts}

    def _pack_size(self, scan: Sequence[Layout]) -> int:
        """Packing costs more than it saves, unless several columns share the work."""
        return 63 // self.total.bit_length() if len(scan) > 2 else 1

    def _unpacked(self, table: pa.Table, scan: Sequence[Layout]) -> Ints:
        """By test and bucket."""
        size, bits = self._pack_size(scan), self.total.bit_length()
        sums = [to_numpy(column) for column in table.columns[_FIRST_SUM:]]
        counts = np.empty((len(self.tests), len(table)), dtype=np.int64)
        for test in range(len(self.tests)):
            pack, place = divmod(test, size)
            counts[test] = sums[pack] if size == 1 else sums[pack] >> bits * place & 2**bits - 1
        return counts

    def _query(self, scan: Sequence[Layout], most: int) -> Query:
        size = self._pack_size(scan)
        columns = [
            {
                "value": layout.column.key_sql,
                "present": layout.column.is_present(layout.column.alias),
                "cell": layout.cell,
                "zone": layout.zone,
            }
            for layout in scan
        ]
        return Query(
            {
                "rows": self.rows,
                "columns": columns,
                "tests": [self.tests[i : i + size] for i in range(0, len(self.tests), size)],
                "bits": self.total.bit_length(),
                "weighted": self.weighted,
                "most": most,
            }
        )


def _split(table: pa.Table, columns: Sequence[Column], counts: Ints) -> dict[Column, Buckets]:
    starts = np.searchsorted(to_numpy(table.column(0)), np.arange(len(columns) + 1))
    lows, highs = table.column(1).to_pylist(), table.column(2).to_pylist()
    numbers = np.stack([to_numpy(column) for column in table.columns[3:_FIRST_SUM]]).astype(
        np.int64
    )
    split = {}
    for column, start, stop in zip(columns, starts, starts[1:], strict=False):
        zones, is_finest, cells, depths = numbers[:, start:stop]
        met = counts[:, start:stop].T
        split[column] = Buckets(
            column, lows[start:stop], highs[start:stop], zones, is_finest > 0, cells, depths, met
        )
    return split

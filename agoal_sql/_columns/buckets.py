"""Counts ordered columns in buckets of nearly equal depth."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, field, replace
from functools import partial
from itertools import chain, pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from agoal_sql._arrays import Flags, Ints
from agoal_sql._batches import batches_of_alike
from agoal_sql._columns.tallies import Hits, Tally, Term
from agoal_sql._engine.base import Engine, Query
from agoal_sql._model.column import Column
from agoal_sql._model.types import Key
from agoal_sql._value_type import value_type

SHARED_SCAN_COLUMNS = 16


@value_type
class Buckets:
    """A column's non-empty buckets, in order. Ends stay text until one is needed."""

    column: Column
    lows: list[str]
    highs: list[str]
    zones: Ints
    is_finest: Flags  # Whether it holds one value.
    cells: Ints  # Distinct values, where no grid was used.
    depths: Ints
    counts: Ints  # By bucket and number of the tally: for `Hits`, by test.

    def __len__(self) -> int:
        return len(self.lows)

    def low(self, bucket: int) -> Key:
        return self.column.type.from_sql(self.lows[bucket])

    def high(self, bucket: int) -> Key:
        return self.column.type.from_sql(self.highs[bucket])


class _StackedColumn(NamedTuple):
    """A column as `profile/stacked` takes it."""

    value: str
    present: str
    section: str


@value_type
class BucketCounter:
    """Counts the columns of some rows of a scope."""

    engine: Engine
    rows: str
    tally: Tally = field(default_factory=Hits)
    _: KW_ONLY
    weighted: bool
    is_working_table: bool = False  # Then scans can run side by side.
    columns_per_scan: int = SHARED_SCAN_COLUMNS
    is_tallied: bool = False  # Whether the rows have the tally's terms already.

    def count(self, columns: Sequence[Column], max_buckets: int) -> dict[Column, Buckets]:
        """At most `max_buckets` for each column, and one per value where that is enough."""
        found = {buckets.column: buckets for buckets in self.count_each(columns, max_buckets)}
        return {column: found[column] for column in columns}

    def count_each(
        self, columns: Sequence[Column], max_buckets: int, zones: str | None = None
    ) -> Iterator[Buckets]:
        """As `count`, in any order.

        `zones` is SQL that numbers some stretches of one column. No bucket spans two, and the rows
        for which it is NULL are left out.
        """
        tally = self.tally.tuned(min(len(columns), self.columns_per_scan))
        scan = partial(replace(self, tally=tally).scan, "profile/buckets", max_buckets=max_buckets)
        # Floats seldom repeat, and a working table is small enough to sort.
        may_sort = self.is_working_table and not self.weighted
        floats = {c: zones for c in columns if may_sort and c.type.family == "float"}
        others = {column: zones for column in columns if column not in floats}
        scans = chain(scan(floats, sorts_rows=True), scan(others, sorts_rows=False))
        for scanned, (column_ids, lows, highs, zone_ids, values, depths, *terms) in scans:
            counts = tally.unpacked(tally.read(terms, len(depths)))
            starts = np.searchsorted(column_ids, np.arange(len(scanned) + 1))
            for column, (start, stop) in zip(scanned, pairwise(starts), strict=True):
                own = slice(start, stop)
                yield Buckets(
                    column=column,
                    lows=lows[own].tolist(),
                    highs=highs[own].tolist(),
                    zones=zone_ids[own].astype(np.int64),
                    is_finest=values[own] == 1,
                    cells=values[own],
                    depths=depths[own],
                    counts=counts[:, own].T,
                )

    def scan(
        self, template: str, sections: Mapping[Column, str | None], **values: Any
    ) -> Iterator[tuple[list[Column], list[NDArray[Any]]]]:
        """Runs a template on the rows of `profile/stacked`, a few columns of one type at a time."""
        scans = batches_of_alike({c: c.type.name for c in sections}, self.columns_per_scan)
        terms = self.tally.terms(self.engine.dialect, weighted=self.weighted)
        values |= {"terms": terms, "weighted": self.weighted, "is_wide": self.tally.is_wide}
        queries = [
            Query(
                {"rows": self._stacked(scan, sections, terms), "column_count": len(scan), **values}
            )
            for scan in scans
        ]
        results = (
            self.engine.read_each(self.engine.arrays, template, queries)
            if self.is_working_table
            else (self.engine.arrays(template, **query.values) for query in queries)
        )
        return zip(scans, results, strict=True)

    def kept(self, columns: Sequence[Column]) -> "BucketCounter":
        """A counter on a working table that holds these columns and each row's terms."""
        terms = self.tally.terms(self.engine.dialect, weighted=self.weighted)
        aliases = [column.alias for column in columns]
        table = self.engine.keep("profile/tallied", rows=self.rows, aliases=aliases, terms=terms)
        return replace(self, rows=table, is_working_table=True, is_tallied=True)

    def tallied(self, columns: Sequence[Column]) -> str:
        """SQL for the rows with these columns and each row's terms."""
        if self.is_tallied:
            return self.rows
        dialect, aliases = self.engine.dialect, [column.alias for column in columns]
        terms = self.tally.terms(dialect, weighted=self.weighted)
        query = dialect.render("profile/tallied", rows=self.rows, aliases=aliases, terms=terms)
        return f"({query})"

    def _stacked(
        self, columns: Sequence[Column], sections: Mapping[Column, str | None], terms: list[Term]
    ) -> str:
        dialect, rows = self.engine.dialect, self.tallied(columns)
        stacked = [
            _StackedColumn(c.key_sql, c.is_on_scale(c.alias), sections[c] or "0") for c in columns
        ]
        sql = dialect.macros("profile/stacked")
        return str((sql.one if len(stacked) == 1 else sql.several)(rows, stacked, terms))

"""Counts that cannot all be true are refused, never shown, saved or crashed on."""

import itertools
from contextlib import contextmanager

import numpy as np
import pytest
from tables import database, mine, rows_of

import agoal_sql
from agoal_sql import InputError
from agoal_sql._counting.counter import Counter
from agoal_sql._counting.subsets import SubsetCounts
from agoal_sql._engine.duck import DuckEngine
from agoal_sql._search import counters

ROWS = """SELECT range % 40 AS x, range % 7 AS z, ['a', 'b', 'c'][range % 3 + 1] AS kind,
    (x >= 20 AND kind <> 'a')::INT AS y FROM range(240)"""
CHANGES = {
    "grows": "INSERT INTO t SELECT t.* FROM t, range(4)",
    "flips": "UPDATE t SET y = (x >= 2)::INT",
    "empties": "DELETE FROM t",
}
SEARCHES = {
    "rules": lambda db: mine(db, target="y", goal=1, max_length=2),
    "unrefined": lambda db: mine(db, target="y", max_length=2, refine=False, holdout=0.2),
    "means": lambda db: mine(db, mean="y", max_length=1),
    "ranges": lambda db: agoal_sql.ranges(db, target="y", quiet=True),
    "mean ranges": lambda db: agoal_sql.ranges(db, mean="y", quiet=True),
    "regions": lambda db: agoal_sql.regions(db, target="y", quiet=True),
}


def change_after_read(monkeypatch, number, change):
    """Runs `change` once the table has been read that often. Returns the reads so far."""
    reads, statement = [], DuckEngine._statement

    @contextmanager
    def changing(engine, template, values):
        with statement(engine, template, values) as sql:
            yield sql
        if '"t"' in sql and not template.startswith(("session/", "store/", "views/")):
            reads.append(template)
            if len(reads) == number:
                engine.connection.cursor().execute(change)

    monkeypatch.setattr(DuckEngine, "_statement", changing)
    return reads


def has_store(connection):
    return bool(
        connection.sql("FROM duckdb_schemas() WHERE schema_name = 'agoal_store'").fetchall()
    )


@pytest.mark.parametrize("change", CHANGES)
@pytest.mark.parametrize("search", SEARCHES)
def test_a_table_that_changes_between_reads_gives_possible_counts_or_a_refusal(search, change):
    refusals = []
    for number in itertools.count(1):
        connection = database(ROWS)
        with pytest.MonkeyPatch.context() as patch:
            reads = change_after_read(patch, number, CHANGES[change])
            try:
                rows = rows_of(SEARCHES[search](connection))
            except InputError as refusal:
                refusals.append(str(refusal))
                assert not has_store(connection)
                continue
        for row in rows:
            assert 0 <= row.get("hits", 0) <= row["covered"] <= row["total_rows"]
            assert row.get("hits", 0) <= row.get("goal_rows", 0)
        if len(reads) <= number:
            break
    if change == "grows":
        assert any("contradict" in each and "other rows each time" in each for each in refusals)


@pytest.fixture(params=[Counter, SubsetCounts])
def miscount(request, monkeypatch):
    count = request.param.count
    if request.param is Counter:
        monkeypatch.setattr(counters, "MAX_SUBSET_CONDITIONS", 0)

    def inject(length, wrong):
        def miscounted(counter, premises, *arguments):
            counts = count(counter, premises, *arguments)
            return wrong(counts) if premises.shape[1] == length else counts

        monkeypatch.setattr(request.param, "count", miscounted)

    return inject


@pytest.mark.parametrize(
    ("length", "covered", "hits", "message"),
    [
        (1, 100, 40, '"kind" that exclude each other cover 300 of 240 rows'),
        (2, 81, 60, "more rows or hits than it has less one condition"),
    ],
)
def test_counts_that_are_each_possible_must_also_agree(miscount, length, covered, hits, message):
    miscount(length, lambda counts: np.full_like(counts, (covered, hits)))
    connection = database(ROWS)
    floors = {"min_correlation": 0, "min_frequency": 0, "search": "complete"}
    with pytest.raises(InputError, match=message):
        mine(connection, target="y", goal=1, columns="kind,z" if length > 1 else "kind", **floors)
    assert not has_store(connection)

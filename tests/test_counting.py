"""The two forms of encoded rows against NumPy, and subsets against those."""

import numpy as np
import pytest
from tables import comparable, database

import agoal_sql
from agoal_sql._columns.scope import Scope
from agoal_sql._counting import counter as counter_module
from agoal_sql._counting.counter import Counter
from agoal_sql._counting.encoding import encode
from agoal_sql._engine.connect import Resources, borrow
from agoal_sql._model.column import build_columns
from agoal_sql._model.conditions import Equals
from agoal_sql._reporter import Reporter
from agoal_sql._search import counters

VALUES = 7


def counter_for(engine, count, row_count, form, goal_count=3):
    columns = build_columns("t", engine.columns("t"), {}, [], engine.dialect)
    conditions = [
        Equals(column=columns.all[1 + index // VALUES], value=index % VALUES)
        for index in range(count)
    ]
    scope = Scope(engine, "t", columns)
    rows = scope.with_goal(scope.rows(columns.all), "c0")
    encoded = encode(
        engine, rows, "goal", conditions, row_count=row_count, weighted=False, form=form
    )
    return Counter(engine, encoded, count, goal_count)


@pytest.mark.parametrize("count", [63, 64, 65, 128, 129, 1000])
def test_masks_and_words_count_alike_for_any_number_of_conditions(count):
    rng = np.random.default_rng(count)
    goal, cells = rng.integers(0, 3, 700), rng.integers(0, VALUES, (700, count // VALUES + 1))
    meets = cells[:, np.arange(count) // VALUES] == np.arange(count) % VALUES
    connection = database({"goal": goal} | {f"x{i}": column for i, column in enumerate(cells.T)})
    singles = np.arange(count)[:, None]
    longer = [np.sort(rng.integers(0, count, (300, length)), axis=1) for length in (2, 3)]
    with borrow(connection, Reporter(), Resources()) as engine:
        engine.rows_per_slice = 256
        for form in ("masks", "words"):
            counter = counter_for(engine, count, 700, form)
            assert counter.encoded.form == form
            for premises in [singles, *longer]:
                goals = rng.integers(0, 3, len(premises))
                covered = meets[:, premises].all(axis=2)
                expected = [covered.sum(axis=0), (covered & (goal[:, None] == goals)).sum(axis=0)]
                assert (expected == counter.count(premises.astype(np.int32), goals)[:, 0].T).all()


@pytest.mark.parametrize("rows_per_slice", [256, 100_000], ids=["sliced", "whole"])
@pytest.mark.parametrize(
    "set_up",
    [
        "CREATE TABLE t AS FROM cells",
        "CREATE TABLE t AS FROM cells; DELETE FROM t WHERE rowid % 5 < 2",
        "CREATE TABLE t AS SELECT *, 7 AS rowid FROM cells",
        "BEGIN; CREATE TABLE t AS FROM cells",
        "CREATE VIEW t AS FROM cells WHERE x0 <> x1",
        "COPY cells TO '{file}'; CREATE VIEW t AS FROM '{file}'",
    ],
    ids=["table", "deleted rows", "a column named rowid", "transaction", "view", "parquet"],
)
def test_words_hold_every_row_of_any_source_once(tmp_path, set_up, rows_per_slice):
    rng = np.random.default_rng(0)
    cells = {"goal": rng.integers(0, 3, 700)} | {f"x{i}": rng.integers(0, 7, 700) for i in range(2)}
    connection = database(cells)
    connection.execute("ALTER TABLE t RENAME TO cells")
    connection.execute(set_up.format(file=tmp_path / "t.parquet"))
    expected = connection.execute(
        "SELECT x0, x1 + 7, count(*), count_if(goal = 1) FROM t GROUP BY ALL"
    ).fetchall()
    premises, counts = np.hsplit(np.array(expected, dtype=np.int32), 2)
    with borrow(connection, Reporter(), Resources()) as engine:
        engine.rows_per_slice = rows_per_slice
        counter = counter_for(engine, 14, 700, "words")
        assert (counter.count(premises, np.ones(len(premises), dtype=int))[:, 0] == counts).all()


def test_blocks_are_full_however_many_goals_are_mixed():
    connection = database("SELECT range % 100 AS goal, range // 100 % 8 AS x FROM range(12800)")
    with borrow(connection, Reporter(), Resources()) as engine:
        counter = counter_for(engine, 7, 12_800, "words", goal_count=100)
        assert engine.count_rows(counter.encoded.table) == 12_800 // 64
        counts = counter.count(np.array([[0], [6]], dtype=np.int32), np.array([99, 3]))
        assert counts[:, 0].tolist() == [[1600, 16], [1600, 16]]


@pytest.mark.parametrize("binning", ["quantile", "optimized"])
def test_derived_counts_equal_counted_ones(monkeypatch, binning):
    rng = np.random.default_rng(0)
    y = rng.integers(0, 3, 500)
    columns = {f"x{i}": rng.normal(y / 2) for i in range(2)} | {"k": rng.choice(["a", None], 500)}
    columns |= {f"f{i}": rng.integers(0, 2 + i % 3, 500) for i in range(5)} | {"y": y}
    options = {"search": "complete", "min_correlation": 0, "min_frequency": 0, "holdout": 0.2}
    options |= {"binning": binning, "negative": True, "save": False}
    counted = comparable(agoal_sql.mine(database(columns), **options))
    chosen, choose = [], Counter._cheaper_terms
    monkeypatch.setattr(counter_module, "_WORTH_DERIVING", 0)
    monkeypatch.setattr(counter_module, "SMALL_TABLE", 0)
    monkeypatch.setattr(
        Counter, "_cheaper_terms", lambda *a: chosen.append(choose(*a)) or chosen[-1]
    )
    assert comparable(agoal_sql.mine(database(columns), **options)) == counted
    assert any(chosen)


@pytest.mark.parametrize(
    "options",
    [{}, {"holdout": 0.3}, {"weight": "w"}, {"goal": 2, "negative": True}, {"search": "complete"}],
    ids=str,
)
def test_one_scan_by_subsets_counts_as_the_kernel_does(monkeypatch, capsys, options):
    rng = np.random.default_rng(0)
    y = rng.integers(0, 3 if "goal" in options else 2, 900)
    columns = {f"f{i}": rng.random(900) < 0.3 + 0.1 * y for i in range(4)}
    columns |= {"k": rng.choice(["a", "b", None], 900), "w": rng.integers(1, 3, 900), "y": y}
    options = options | {"save": False, "show_sql": True}
    by_subsets = comparable(agoal_sql.mine(database(columns), **options))
    assert "count/on_" not in capsys.readouterr().err
    monkeypatch.setattr(counters, "MAX_SUBSET_CONDITIONS", 0)
    assert comparable(agoal_sql.mine(database(columns), **options)) == by_subsets
    assert "count/on_" in capsys.readouterr().err
    assert max(rule["length"] for rule in by_subsets) > 2


@pytest.mark.parametrize("is_locked", [False, True])
def test_subsets_leave_the_callers_way_of_grouping_as_it_was(capsys, is_locked):
    connection = database("SELECT range % 2 AS a, range % 6 = 0 AS y FROM range(600)")
    connection.execute(f"SET perfect_ht_threshold = 7; SET lock_configuration = {is_locked}")
    connection.begin()
    assert len(agoal_sql.mine(connection, save=False, show_sql=True))
    assert "count/on_" not in capsys.readouterr().err
    assert connection.sql("SELECT current_setting('perfect_ht_threshold')").fetchall() == [(7,)]


@pytest.mark.parametrize(
    ("cell", "form"),
    [
        ("hash(range % 50, {i}) % 7", "masks"),
        ("hash(hash(range, {i})) % 7", "words"),
        ("CASE WHEN range < 60000 THEN 0 ELSE hash(hash(range, {i})) % 7 END", "words"),
    ],
    ids=["repeating", "distinct", "repeating at first"],
)
def test_the_form_follows_the_data(cell, form):
    cells = ", ".join(f"{cell.format(i=i)} AS x{i}" for i in range(8))
    connection = database(f"SELECT range % 3 AS goal, {cells} FROM range(120000)")
    with borrow(connection, Reporter(), Resources()) as engine:
        assert counter_for(engine, 56, 120_000, None).encoded.form == form

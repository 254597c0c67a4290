"""Databases that earlier releases wrote. Never write one of the packed files again."""

import gzip
from pathlib import Path

import duckdb
import pytest
from tables import PAPER, rows_of

import agoal_sql
from agoal_sql import InputError
from agoal_sql._store.store import Store


def unpacked(folder, version):
    packed = Path(__file__).with_name(f"store_format_{version}.duckdb.gz")
    (db := folder / "old.duckdb").write_bytes(gzip.decompress(packed.read_bytes()))
    return db


@pytest.fixture
def old(tmp_path):
    return unpacked(tmp_path, 1)


def query(db, sql):
    with duckdb.connect(str(db)) as connection:
        rows = connection.execute(sql).fetchall()
        names = [name for name, *_ in connection.description]
    return [dict(zip(names, row, strict=True)) for row in rows]


def version(db):
    return query(db, "SELECT format_version FROM agoal_store.meta")[0]["format_version"]


def contents(db):
    names = query(
        db, "SELECT table_schema || '.' || table_name AS n FROM information_schema.tables"
    )
    with duckdb.connect(str(db)) as connection:
        return {
            row["n"]: connection.sql(f"FROM {row['n']} ORDER BY ALL").to_arrow_table().to_pylist()
            for row in names
        }


def assert_recounts_as_stored(db, run):
    rows = rows_of(agoal_sql.evaluate(db, run=run, quiet=True))
    assert rows
    for row in rows:
        assert row["covered"] == row["mined_covered"] + (row.get("mined_holdout_covered") or 0)


@pytest.mark.parametrize("is_read_only", [False, True])
def test_reading_format_1_changes_no_byte(old, is_read_only):
    before = old.read_bytes()
    if is_read_only:
        old.chmod(0o444)
    db = duckdb.connect(str(old), read_only=True) if is_read_only else old
    assert [run["results"] for run in rows_of(agoal_sql.runs(db))] == [27, 13]
    for run in (1, 2):
        assert_recounts_as_stored(db, run)
    assert "33.7" in agoal_sql.report(db)
    assert len(agoal_sql.apply(db, quiet=True)) == 442
    assert old.read_bytes() == before
    assert list(old.parent.iterdir()) == [old]


def test_the_first_write_migrates_and_keeps_the_old_runs(old):
    views = ("agoal_rules_history", "agoal_ranges_history")
    before = [query(old, f"FROM {view} ORDER BY ALL") for view in views]
    assert agoal_sql.mine(old, **PAPER).run_id == 3
    assert version(old) == 2
    after = [query(old, f"FROM {view} WHERE run_id < 3 ORDER BY ALL") for view in views]
    for old_rows, rows in zip(before, after, strict=True):
        kept = [list(row.items())[: len(old_rows[0])] for row in rows]
        assert kept == [list(row.items()) for row in old_rows]
    assert {(rule["is_refined"], rule["odds_factor"]) for rule in after[0]} == {(False, None)}
    assert {row["run_id"] for row in query(old, "FROM agoal_gains")} == {3}
    assert query(old, "FROM agoal_regions") == []


def test_a_failure_while_migrating_leaves_format_1_whole(old, monkeypatch):
    def fail(store, *arguments):
        assert store.engine.rows("store/version", meta="agoal_store.meta") == [(2,)]
        raise KeyboardInterrupt

    before = contents(old)
    monkeypatch.setattr(Store, "replace_views", fail)
    with pytest.raises(KeyboardInterrupt):
        agoal_sql.mine(old, **PAPER)
    assert version(old) == 1
    assert contents(old) == before


def test_an_old_run_has_no_probabilities(old):
    with pytest.raises(InputError, match="Mine again"):
        agoal_sql.apply(old, goal="high")
    with pytest.raises(InputError, match="Mine again"):
        agoal_sql.evaluate(old, gains=True)


def test_a_users_table_with_the_name_of_a_newer_view_stops_only_runs_that_need_it(old, capsys):
    names = ("agoal_gains", "agoal_regions")
    for name in names:
        query(old, f"CREATE TABLE {name} AS SELECT 7 AS mine")
    assert agoal_sql.mine(old, table="patients", **PAPER).run_id == 3
    assert '"agoal_gains" is your own' in capsys.readouterr().err
    assert agoal_sql.ranges(old, table="patients", columns="bmi").run_id == 4
    with pytest.raises(InputError, match='"agoal_regions" that agoal-sql did not make'):
        agoal_sql.regions(old, table="patients", pair=["bmi,bp"])
    assert [query(old, f"FROM {name}") for name in names] == [[{"mine": 7}]] * 2


def edit_details(db, old_text, new_text):
    where = f"WHERE command = 'mine' AND contains(details, '{old_text}')"
    update = f"UPDATE agoal_store.runs SET details = replace(details, '{old_text}', '{new_text}')"
    assert query(db, f"{update} {where}") == [{"Count": 1}]


def test_an_old_run_that_calls_a_column_of_its_rules_skipped_still_applies(old, tmp_path):
    path = tmp_path / "new.csv"
    query(old, f"COPY patients TO '{path}'")
    before = rows_of(agoal_sql.apply(old, table=path, quiet=True))
    bmi = '"name": "bmi", "type": "DOUBLE", "role": '
    edit_details(old, bmi + '"input"', bmi + '"skipped"')
    after = rows_of(agoal_sql.apply(old, table=path, quiet=True))
    assert [row["rule_id"] for row in after] == [row["rule_id"] for row in before]


def test_an_old_run_with_two_goals_of_one_name_is_not_recounted(old):
    edit_details(old, '"label": "medium"', '"label": "low"')
    with pytest.raises(InputError, match='two goals called "low"'):
        agoal_sql.evaluate(old, run=2)


def test_a_store_of_format_2_opens_whole(tmp_path):
    db = unpacked(tmp_path, 2)
    before = db.read_bytes()
    assert [run["run_id"] for run in rows_of(agoal_sql.runs(db))] == [1, 2, 3, 4, 5]
    for run in range(1, 6):
        assert_recounts_as_stored(db, run)
    assert "bmi" in agoal_sql.report(db)
    scored = rows_of(agoal_sql.apply(db, run=1, goal="high", quiet=True))
    assert sum(row["probability"] for row in scored) == pytest.approx(80, rel=0.15)
    scored = rows_of(agoal_sql.apply(db, run=2, quiet=True))
    predicted, actual = ([row[key] for row in scored] for key in ("predicted_mean", "progression"))
    assert sum(predicted) == pytest.approx(sum(actual))
    assert db.read_bytes() == before
    for kind in ("rules", "mean_rules", "ranges", "mean_ranges", "regions", "gains"):
        assert query(db, f"FROM agoal_{kind}")
    assert query(db, "FROM agoal_best_rules WHERE premise LIKE '% in (%' AND holdout_covered > 0")
    assert agoal_sql.ranges(db, table="patients", target="sex", columns="bmi").run_id == 6

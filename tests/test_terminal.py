"""What a person at a terminal sees: progress, plain characters, and never a traceback."""

import io
import os
import sys

import click
import pytest
from tables import PATIENTS, database

from agoal_sql._cli.main import main
from agoal_sql._columns.scope import Scope
from agoal_sql._engine.base import Query
from agoal_sql._engine.connect import Resources, open_memory
from agoal_sql._engine.duck import DuckEngine
from agoal_sql._reporter import Reporter


class Terminal(io.TextIOWrapper):
    def isatty(self):
        return True


def test_a_latin_1_terminal_gets_plain_characters(cli, tmp_path, monkeypatch):
    (path := tmp_path / "t.csv").write_text(PATIENTS.read_text().replace("bmi", "bmiλé"), "utf-8")
    with monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", terminal := Terminal(io.BytesIO(), encoding="latin-1"))
        assert cli("ranges", path, "--target", "sex", "--columns", "bmiλé").code == 0
    shown = terminal.buffer.getvalue().decode("latin-1")
    assert "bmi\\u03bbé" in shown
    assert "==" in shown
    assert "\\u25" not in shown


def test_a_pattern_reaches_the_command_whole_on_windows(tmp_path, monkeypatch):
    for name in ("a.csv", "b.csv"):
        (tmp_path / name).write_text("x,y\n1,2\n")
    monkeypatch.setattr(click.core, "os", type("Windows", (), vars(os) | {"name": "nt"}))
    monkeypatch.setattr(sys, "argv", ["agoal-sql", "load", f"{tmp_path}/*.csv", f"{tmp_path}/t.db"])
    with pytest.raises(SystemExit) as stopped:
        main()
    assert stopped.value.code == 0


def test_an_unexpected_failure_is_owned_and_can_be_traced(cli, monkeypatch):
    monkeypatch.setattr(Scope, "rows", lambda *_, **__: [][0])
    code, _, err = cli("mine", PATIENTS, "--target", "sex", "--quiet")
    assert code == 1
    assert err.startswith("Error: This is a fault in agoal-sql")
    assert "IndexError" in err
    assert "AGOAL_SQL_DEBUG=1" in err
    monkeypatch.setenv("AGOAL_SQL_DEBUG", "1")
    with pytest.raises(IndexError):
        cli("mine", PATIENTS, "--target", "sex")


def test_progress_counts_pieces_within_pieces():
    reporter = Reporter()
    reporter.step("Counting", 1, 2)
    lines = [reporter.progress_line(3) for _ in reporter.track("ab", 2)]
    assert lines == ["Counting (50%, 3 s)", "Counting (75%, 3 s)"]
    reporter.step("Saving")
    assert reporter.progress_line(4) == "Saving (4 s)"


def test_a_batch_of_queries_reports_how_far_it_is():
    with DuckEngine(database("SELECT 1"), reporter := Reporter()) as engine:
        results = engine.rows_each("session/rows", [Query({"relation": "t"})] * 4)
        lines = [reporter.progress_line(0) for _ in results]
    assert lines == [f"Starting ({percent}%, 0 s)" for percent in (0, 25, 50, 75)]


def test_one_long_query_reports_how_far_it_is(monkeypatch):
    def stop_at_first_share(share):
        if share:
            raise KeyboardInterrupt(share)

    with open_memory(reporter := Reporter(), Resources(threads=1)) as engine:
        table = engine.keep("session/rows", relation="(FROM range(3000000))")
        slow = f"(SELECT max(md5(repeat(range::VARCHAR, 100))) FROM {table})"
        monkeypatch.setattr(reporter, "query_progress", stop_at_first_share)
        with pytest.raises(KeyboardInterrupt) as stopped:
            engine.rows("session/rows", relation=slow)
    assert 0 < stopped.value.args[0] < 1

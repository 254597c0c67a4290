"""The command as users run it: formats, files, exit codes and messages."""

import csv
import inspect
import io
import json
import re
import shutil
import subprocess
import sys

import duckdb
import pandas as pd
import pytest
from tables import DESCRIPTION, PATIENTS, awkward_table, database

import agoal_sql
from agoal_sql._cli.main import cli as commands
from agoal_sql._read_options import ReadKeywords

PAPER = ["--description", DESCRIPTION, "--min-correlation", "0.35", "--min-frequency", "1%"]
MANY = [PATIENTS, "--description", DESCRIPTION, "--search", "complete", "--min-correlation", "0"]


def test_the_demo_can_run_twice_and_never_replaces_a_table(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for _ in range(2):
        code, out, err = cli("demo")
        assert (code, err) == (0, "")
        assert "bmi >= 33.7 and bp >= 110" in out
        assert "34.3 to 42.2" in out
        assert "Across: bmi. Up: bp." in out
        assert max(map(len, out.splitlines())) <= 80
    assert re.findall(r"as run (\d)", out) == ["4", "5", "6"]
    with duckdb.connect("warehouse.duckdb") as connection:
        assert connection.execute("SELECT count(*) FROM agoal_rules").fetchall() == [(13,)]
    assert cli("mine", "warehouse.duckdb", "--table", "patients").code == 0
    with duckdb.connect("warehouse.duckdb") as connection:
        connection.execute("DELETE FROM patients WHERE age > 70")
    code, _, err = cli("demo")
    assert code == 1
    assert "will not replace" in err


def test_exports_hold_every_rule_and_the_terminal_says_what_it_left_out(cli):
    rules = json.loads(cli("mine", *MANY, "--format", "json").out)
    table = list(csv.DictReader(io.StringIO(cli("mine", *MANY, "--format", "csv").out)))
    assert len(rules) == len(table) > 2000
    assert list(rules[0]) == list(table[0])
    assert [float(row["p_value"]) for row in table] == [rule["p_value"] for rule in rules]
    assert cli("mine", *MANY, "--format", "sql").out.count("SELECT") == len(rules)
    out = cli("mine", *MANY).out
    for goal in ("low", "medium", "high"):
        own = [rule for rule in rules if rule["goal"] == goal]
        assert f"{len(own):,} rules, {sum(not r['is_best'] for r in own):,} left out" in out
    top = json.loads(cli("mine", *MANY, "--format", "json", "--top", "2").out)
    assert [rule["goal"] for rule in top] == ["low", "low", "medium", "medium", "high", "high"]


def test_finding_nothing_is_a_success_with_a_hint(cli):
    none = [PATIENTS, "--description", DESCRIPTION, "--min-correlation", "1"]
    code, out, _ = cli("mine", *none)
    assert code == 0
    assert "lower --min-correlation from 1" in out
    code, out, err = cli("mine", *none, "--format", "json")
    assert (code, json.loads(out)) == (0, [])
    assert "lower --min-correlation" in err
    assert cli("mine", *none, "--format", "csv").out.startswith("run_id,rule_id,")


def test_results_go_to_stdout_and_guesses_to_stderr(cli):
    loud = cli("mine", PATIENTS, "--target", "progression", "--max-length", "1", "--format", "json")
    assert "goals are bins" in loud.err
    quiet = cli(
        "mine",
        PATIENTS,
        "--target",
        "progression",
        "--max-length",
        "1",
        "--format",
        "json",
        "--quiet",
    )
    assert (quiet.out, quiet.err) == (loud.out, "")
    assert "bit_count" in cli("mine", PATIENTS, *PAPER, "--show-sql").err


def test_a_spreadsheet_runs_no_cell(cli, tmp_path):
    table = awkward_table().rename_columns({"order": "=cmd()"})
    database(table, tmp_path / "t.duckdb").close()
    mining = ["mine", tmp_path / "t.duckdb", "--target", "the 'target'", "--max-length", "1"]
    for command in (mining, ["apply", tmp_path / "t.duckdb"]):
        rows = csv.reader(io.StringIO(cli(*command, "--format", "csv").out))
        cells = {cell for row in rows for cell in row}
        assert "'=1+1" in cells
        assert not any(cell.startswith("=") for cell in cells)
    assert "=1+1" in {rule["goal"] for rule in json.loads(cli(*mining, "--format", "json").out)}


def test_apply_writes_valid_json_for_nan_and_infinity(cli, tmp_path):
    query = """SELECT ['nan', 'inf', '1.5'][range % 3 + 1]::DOUBLE AS x, range % 3 = 1 AS y
        FROM range(60)"""
    database(query, tmp_path / "t.duckdb").close()
    cli("mine", tmp_path / "t.duckdb")
    out = cli("apply", tmp_path / "t.duckdb", "--format", "json", "--top", "3").out
    rows = json.loads(out, parse_constant=pytest.fail)
    assert [(row["x"], row["predicted_goal"]) for row in rows] == [
        (None, "false"),
        ("inf", "true"),
        (1.5, "false"),
    ]


def test_output_never_overwrites_an_input(cli, tmp_path):
    source = shutil.copy(PATIENTS, tmp_path / "p.csv")
    description = shutil.copy(DESCRIPTION, tmp_path / "p.toml")
    (tmp_path / "link.csv").symlink_to(source)
    cli("load", source, tmp_path / "other.duckdb")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    for given, output in [
        (source, source),
        (source, tmp_path / "link.csv"),
        (tmp_path / "*.csv", source),
        (source, description),
        (source, tmp_path / "other.duckdb"),
        (source, tmp_path / "nowhere" / "rules.csv"),
    ]:
        code, _, err = cli("mine", given, "--description", description, "-o", output)
        assert code == 1
        assert "write" in err
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before
    assert cli("mine", source, *PAPER, "-o", tmp_path / "rules.json").out == ""
    assert len(json.loads((tmp_path / "rules.json").read_text())) == 13


@pytest.mark.parametrize(
    ("flags", "code", "message"),
    [
        (["--min-frequency", "5"], 2, "--min-frequency must be a fraction from 0 to 1"),
        (["--min-correlation", "nan"], 2, "--min-correlation must be a fraction"),
        (["--quality-weights", "1,2"], 2, "four numbers"),
        (["--holdout", "1"], 2, "--holdout must be below 1"),
        (["--top", "0"], 2, "--top must be"),
        (["--bins", "1"], 2, "--bins must be"),
        (["--threads", "0"], 2, "--threads must be"),
        (["--memory-limit", "lots"], 2, "such as 2GB"),
        (["--no-save", "--into", "x.duckdb"], 2, "one of --into and --no-save"),
        (["--search", "complete", "--max-correlation", "0.5"], 2, "goal search only"),
        (["--into", ":memory:"], 2, "must be a file such as"),
        (["--into", "rules.xlsx"], 2, "use -o"),
        (["--where", "age > 50", "--where", "bmi > 30"], 2, "only once. Join the conditions"),
        (["--weight", "age", "--weight", "sex"], 2, "--weight can be given only once"),
        (["--master", "local"], 2, "needs --engine spark"),
        (["--where", "age > 1; DROP TABLE t"], 2, "one SQL condition"),
        (["--where", "true) OR (true"], 2, "one SQL condition"),
        (["--where", "random() < 0.5"], 2, "same rows each time"),
        (["--where", "age + 1"], 1, "true or false"),
        (["--where", "weight > 1"], 1, "does not fit patients"),
        (["--where", "sex = 'M'"], 1, "--where does not fit patients"),
        (["-o", "rules.xlsx"], 2, "cannot write a .xlsx file"),
        (["-o", "rules.pdf"], 2, "cannot write a .pdf"),
        (["--where", "age > 500"], 1, "No row of patients meets --where"),
        (["--goal", "hihg"], 1, 'Did you mean "high"'),
        (["--exclude", "age,bmii"], 1, 'Did you mean "bmi"'),
        (["--weight", "bmi"], 1, "whole numbers"),
    ],
)
def test_a_refusal_is_one_plain_message(cli, flags, code, message):
    outcome = cli("mine", PATIENTS, "--description", DESCRIPTION, *flags)
    assert (outcome.code, outcome.out) == (code, "")
    assert message in outcome.err
    assert outcome.err.count("\n") == 1


def test_a_name_that_starts_with_a_tilde_is_a_file(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert cli("mine", PATIENTS, *PAPER, "-o", "~rules.json").code == 0
    assert len(json.loads((tmp_path / "~rules.json").read_text())) == 13


def test_a_missed_threshold_is_not_shown_as_met(cli, tmp_path):
    (path := tmp_path / "t.csv").write_text(
        "x,y\n" + "1,true\n" * 5 + "1,false\n" * 7 + "2,false\n"
    )
    assert "41.7%" in cli("ranges", path, "--min-confidence", "0.42").out


def test_describe_keeps_a_description_that_was_edited(cli, tmp_path):
    path = tmp_path / "d.toml"
    for _ in range(2):
        assert cli("describe", PATIENTS, "-o", path).code == 0
    path.write_text(edited := f"{path.read_text()}# mine\n")
    assert "d.toml.bak" in cli("describe", PATIENTS, "-o", path).err
    assert [file.read_text() for file in tmp_path.glob("*.bak*")] == [edited]


def test_python_takes_any_collection_and_refuses_an_unknown_keyword():
    frame = pd.read_csv(PATIENTS)
    options = {"columns": frame.columns[2:4], "goal": frame["sex"].unique()}
    result = agoal_sql.mine(frame, target="sex", **options)
    assert (result.settings["columns"], result.settings["goal"]) == (["bmi", "bp"], ["2", "1"])
    with pytest.raises(agoal_sql.UsageError, match='no option "min_support"'):
        agoal_sql.mine(frame, min_support=0.1)


@pytest.mark.parametrize("name", list(commands.commands))
def test_each_option_is_a_keyword_of_the_function(name):
    keywords = set(inspect.signature(getattr(agoal_sql, name)).parameters)
    if "reading" in keywords:
        keywords = keywords - {"reading"} | set(ReadKeywords.__annotations__)
    assert {option.name for option in commands.commands[name].params} == keywords


def test_help_and_mining_import_only_what_they_need(tmp_path):
    def imported(*arguments):
        command = [sys.executable, "-X", "importtime", "-m", "agoal_sql", *map(str, arguments)]
        lines = subprocess.run(command, capture_output=True, text=True, check=True).stderr
        return {line.rsplit("|", 1)[-1].strip() for line in lines.splitlines()}

    assert not imported("mine", "--help") & {"duckdb", "numpy", "pyarrow", "jinja2", "rich"}
    for command in ("mine", "ranges"):
        modules = imported(command, PATIENTS, "--target", "sex", "--into", tmp_path / "t.duckdb")
        assert "duckdb" in modules
        assert not modules & {"scipy", "pyspark"}
        # DuckDB 1.5 imports pandas by itself.
        assert "pandas" not in modules or duckdb.__version__.startswith("1.")


def test_ranges_split_no_word_on_a_narrow_screen(cli, monkeypatch):
    monkeypatch.setenv("COLUMNS", "60")
    out = cli("ranges", PATIENTS, "--conclusion", "progression >= 239", "--columns", "bmi").out
    assert max(map(len, out.splitlines())) <= 60
    assert re.search(r"Surest +·{6}━ +34.3 to 42.2 +24 +79%", out)

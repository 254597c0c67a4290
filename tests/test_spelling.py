"""A Python caller reads keywords where the command line reads flags."""

import ast
import inspect
import pickle
import re
from concurrent.futures import ThreadPoolExecutor
from dataclasses import fields
from pathlib import Path

import pytest

import agoal_sql
from agoal_sql._read_options import ReadOptions
from agoal_sql._reporter import Reporter
from agoal_sql._spelling import command_line, spelled

PACKAGE = Path(agoal_sql.__file__).parent
PATIENTS = PACKAGE / "demo_data" / "patients.csv"


@pytest.mark.parametrize(
    ("written", "read"),
    [
        ("Lower --min-support.", "Lower `min_support`."),
        ("try --search complete.", 'try search="complete".'),
        ("Choose one of --into and --no-save.", "Choose one of `into` and save=False."),
        ("Add --replace or --append.", "Add replace=True or append=True."),
        ("--header must be True or False", "`header` must be True or False"),
        ('in "a" (--type).', 'in "a" (`types`).'),
        ('add --type "a b=number".', 'add types={"a b": "number"}.'),
        ("add --type COLUMN=text.", 'add types={COLUMN: "text"}.'),
        ("with -o FILE.csv or --view NAME.", 'with output="FILE.csv" or view=NAME.'),
        ("add --skip-footer 1.", "add skip_footer=1."),
        ("add --missing n/a; otherwise", 'add missing="n/a"; otherwise'),
        ('Add --decimal "," or --thousands ",".', 'Add decimal="," or thousands=",".'),
        ("with --mean profit, or", 'with mean="profit", or'),
        ("""use --where 'a = '"'"'--top'"'"''.""", """use where="a = '--top'"."""),
        ('--pair names "--top" twice.', '`pair` names "--top" twice.'),
        ("The run's --given isn't --where.", "The run's `given` isn't `where`."),
        ('Read "5" disk" as text (--type).', 'Read "5" disk" as text (`types`).'),
        ("Use --table, or: agoal-sql load --replace", "Use `table`, or: agoal-sql load --replace"),
    ],
)
def test_flags_become_keywords(written, read):
    assert spelled(written) == read
    assert spelled(read) == read
    with command_line():
        assert spelled(written) == written


@pytest.mark.parametrize(
    "message", ['No column "a --top 3".', "not '--top'.", "a--top.csv, --top.csv, x/--top", "--odd"]
)
def test_users_text_is_kept(message):
    assert spelled(message) == message


def test_every_flag_in_a_message_is_a_real_keyword():
    functions = filter(inspect.isfunction, (getattr(agoal_sql, name) for name in agoal_sql.__all__))
    keywords = {name for each in functions for name in inspect.signature(each).parameters}
    keywords |= {field.name for field in fields(ReadOptions)}
    flags = {
        flag
        for path in PACKAGE.rglob("*.py")
        if path.parent.name != "_cli" and path.name != "_spelling.py"
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.Constant) and isinstance(node.value, str)
        for flag in re.findall(r"(?<![\w-])(?:--[a-z]+(?:-[a-z]+)*|-o)(?![\w-])", node.value)
    }
    assert len(flags) > 50
    assert {
        flag for flag in flags if spelled(flag).strip("`").split("=")[0] not in keywords
    } == set()


def test_each_caller_reads_its_own_spelling_of_an_error(cli):
    assert "--max-length must" in cli("mine", PATIENTS, "--max-length", "-1").err
    with pytest.raises(agoal_sql.UsageError, match=r"^`max_length` must") as caught:
        agoal_sql.mine(PATIENTS, max_length=-1)
    copy = pickle.loads(pickle.dumps(caught.value))
    assert (type(copy), str(copy)) == (agoal_sql.UsageError, str(caught.value))


def test_an_error_of_a_worker_thread_keeps_its_flag_on_the_command_line():
    with command_line(), ThreadPoolExecutor(1) as pool:
        assert str(pool.submit(agoal_sql.LimitError, "Lower --top.").result()) == "Lower --top."


def test_notes_and_warnings_name_keywords(capsys):
    reporter = Reporter()
    reporter.note("Use --target.")
    reporter.warn("Use --no-header.")
    said = ["Use `target`.", "Warning: Use header=False."]
    assert reporter.notes == capsys.readouterr().err.splitlines() == said


def test_hints_of_a_printed_result_name_keywords():
    shown = str(agoal_sql.ranges(PATIENTS, target="sex", columns=["bmi"], buckets=5))
    assert 'into="FILE.duckdb"' in shown
    assert not re.search(r"--[a-z]| -o ", shown)

"""The examples in the README and the manual run, and print what the pages say they print."""

import re
import shlex
import shutil
from pathlib import Path

import duckdb
import pytest
from command_reference import reference

ROOT = Path(__file__).resolve().parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def squeezed(text):
    return " ".join(text.split())


def anchors_of(page):
    headings = re.findall(r"^#+ (.*)$", page.read_text("utf-8"), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize(
    ("page", "least_examples"),
    [
        ("README.md", 2),
        ("docs/walkthrough.md", 3),
        ("docs/searches.md", 3),
        ("docs/scorecard.md", 3),
        ("docs/amounts.md", 3),
        ("docs/measures.md", 1),
        ("docs/python.md", 3),
        ("docs/views.md", 3),
        ("docs/results.md", 3),
        ("docs/regions.md", 3),
        ("docs/ranges.md", 3),
        ("docs/architecture.md", 1),
    ],
)
def test_examples_run(page, least_examples, cli, tmp_path, monkeypatch):
    """A `text` block after a command is an excerpt of its output, with ... for what is left out."""
    shutil.copytree(ROOT / "agoal_sql" / "demo_data", tmp_path / "agoal_sql" / "demo_data")
    monkeypatch.chdir(tmp_path)
    assert cli("demo").code == 0
    database, output, variables, ran = "warehouse.duckdb", "", {}, 0
    for language, block in re.findall(
        r"^```(\w+)\n(.*?)^```", (ROOT / page).read_text("utf-8"), re.M | re.S
    ):
        if language == "sh":
            output = ""
            for words in map(shlex.split, block.replace("\\\n", "").splitlines()):
                words = words[: words.index("#")] if "#" in words else words
                if words[:1] == ["cp"]:
                    shutil.copy(*words[1:])
                elif words[:1] == ["agoal-sql"]:
                    code, out, err = cli(*words[1:])
                    assert code == 0, err
                    database = next((w for w in words if w.endswith(".duckdb")), database)
                    output, ran = output + err + out, ran + 1
        elif language == "text":
            for excerpt in re.split(r"^ *\.\.\.$", block, flags=re.M):
                assert squeezed(excerpt) in squeezed(output)
        elif language == "toml":
            Path(block.split()[1]).write_text(block, "utf-8")
        elif language == "sql":
            with duckdb.connect(database, read_only=True) as connection:
                assert connection.execute(block).fetchall(), block
            ran += 1
        elif language == "python":
            exec(block, variables)
            ran += 1
    assert ran >= least_examples


def test_the_command_reference_is_current():
    assert (ROOT / "docs" / "commands.md").read_text("utf-8") == reference(), "run: make docs"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_each_page_is_listed_and_its_links_lead_somewhere(page):
    assert page.name == "README.md" or f"(docs/{page.name})" in PAGES[0].read_text("utf-8")
    for file, anchor in re.findall(r"\]\(([\w./-]*)(?:#([\w-]+))?\)", page.read_text("utf-8")):
        linked = page.parent / file if file else page
        assert linked.exists(), file
        assert not anchor or anchor in anchors_of(linked), f"{file}#{anchor}"


def test_every_view_is_listed_with_its_columns(cli, tmp_path):
    database = str(tmp_path / "warehouse.duckdb")
    assert cli("demo", database).code == 0
    page = (ROOT / "docs" / "views.md").read_text("utf-8")
    listed = {
        view: re.findall(r"`(\w+)`", columns)
        for view, columns in re.findall(r"^\| `(agoal_\w+)` \|.*\|(.*)\|$", page, re.M)
    }
    listed["agoal_best_rules"] = listed["agoal_rules"]
    with duckdb.connect(database, read_only=True) as connection:
        views = connection.sql(
            "SELECT table_name, list(column_name ORDER BY column_index) FROM duckdb_columns() "
            "WHERE regexp_matches(table_name, '^agoal_') "
            "AND NOT regexp_matches(table_name, '_patients_|_history$') GROUP BY table_name"
        ).fetchall()
    assert listed == dict(views)

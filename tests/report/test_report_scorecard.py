"""What the page says of a short list as a whole, and of single columns."""

import gzip
import re
from pathlib import Path

import pytest
from report_tools import Page, page_of, table_of

import agoal_sql
from agoal_sql._output.wording import percent

# Of each 10 rows, 8 leave on plan a, 4 on plan b and 1 on the others.
PLANS = """['a', 'b', 'c', 'd'][i // 500 + 1] AS plan, hash(i) % 2 AS idle,
    i % 10 < [8, 4, 1, 1][i // 500 + 1] AS churn"""


@pytest.fixture(scope="module")
def result():
    return agoal_sql.mine(table_of(PLANS, 2000), goal="true", save=False, quiet=True)


def test_an_odds_factor_comes_with_an_example(result):
    odds = result.to_arrow()["odds_factor"][0].as_py()
    after = percent(1 / (1 + 65 / 35 / odds))
    assert f"which would turn a chance of 35% into {after}." in Page(result.to_html()).text


def test_the_gains_curve_passes_through_the_counts(result):
    page = Page(result.to_html())
    # Plans a and b are half of the rows, and have 600 of the 700 that leave.
    assert page.with_class("curve")[-1]["d"] == "M0 1000L250 429L500 143L1000 0"
    assert re.search(r"Flag the 50% of rows with .*?, and you catch 86% of", page.text)
    assert not page.with_class("held")


def test_held_out_rows_have_their_own_curve():
    page = page_of("mine", table_of(PLANS, 2000), goal="true", holdout=0.3)
    held, searched = (attrs["d"] for attrs in page.with_class("curve")[-2:])
    assert held != searched
    assert "In the held-out rows, that flags" in page.text


def test_a_category_that_matters_shows_each_value(result):
    page = Page(result.to_html())
    assert "plan a 80% of 500 b 40% of 500 c 10% of 500 d 10% of 500" in page.text
    assert len(page.with_class("values")) == 1


def test_a_number_that_decides_is_named_and_set_against_the_other_rows():
    text = page_of("mine", table_of("i % 100 AS x, i % 100 >= 80 AS y", 1000)).text
    assert "x 80 or more 100% of 200 all other rows 0% of 800" in text
    assert "x alone decides a goal" in text


@pytest.mark.parametrize(
    ("column", "goal", "words"),
    [
        ("chr(97 + (i % 8)::INT)", "x IN ('b', 'e', 'g')", "x = b, e or g"),
        ("chr(97 + (i % 8)::INT)", "x <> 'c'", "x other than c"),
        ("DATE '2024-01-01' + (i % 364)::INT", "isodow(x) > 5", "x on Sat or Sun"),
        ("TIMESTAMP '2024-01-01' + to_hours(i * 5)", "hour(x) < 7", "x from 0:00 to 7:00"),
    ],
)
def test_sets_and_parts_of_dates_in_words(column, goal, words):
    page = page_of("mine", table_of(f"{column} AS x, {goal} AS y", 1500), target="y", goal="true")
    assert f"rows with {words}, " in page.text


def test_a_run_without_probabilities_goes_without_those_sections(tmp_path):
    packed = Path(__file__).parent.with_name("store_format_1.duckdb.gz")
    (db := tmp_path / "old.duckdb").write_bytes(gzip.decompress(packed.read_bytes()))
    page = Page(agoal_sql.report(db))
    assert page.with_class("ag-finding")
    assert not page.with_class("gains") + page.with_class("values")
    assert "Other rules being equal" not in page.text


@pytest.mark.parametrize("command", ["mine", "ranges", "regions"])
def test_a_search_writes_its_report_in_one_step(cli, tmp_path, command):
    rows = (f"{i % 20},{i // 20},{i % 20 > 14}" for i in range(400))
    (source := tmp_path / "t.csv").write_text("\n".join(["a,b,y", *rows]))
    assert cli(command, source, "-o", tmp_path / "t.html").code == 0
    assert "100 have y = true: 100%" in Page((tmp_path / "t.html").read_text("utf-8")).text

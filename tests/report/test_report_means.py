"""The page for an amount."""

import re

import pytest
from report_tools import Page, page_of, quoted, table_of

import agoal_sql

COST = "<img src=x> cost"
# The 250 rows with x of 75 or more cost 40, and the others -20.
COSTS = f"i % 100 AS x, hash(i) % 3 AS idle, if(x >= 75, 40, -20) AS {quoted(COST)}"


@pytest.fixture(scope="module")
def rules():
    return agoal_sql.mine(table_of(COSTS, 1000), mean=COST, goal="high", save=False, quiet=True)


def test_a_rule_has_its_mean_its_total_and_its_effect(rules):
    for html in (rules.to_html(), rules._repr_html_()):
        page = Page(html)
        assert "In the 250 rows with x 75 or more, the mean is 40.0, against -5.00" in page.text
        assert "These rows total 10,000." in page.text
        base, effect = re.search(r"start at (\S+) .* x 75 or more\+(\S+)", page.text).groups()
        assert (float(base), float(effect)) == pytest.approx((-20, 60), abs=1)
        assert "img" not in [tag for tag, _ in page.elements]


def test_nothing_of_a_goal_is_said_of_a_mean(rules):
    page = Page(rules.to_html())
    assert page.listings[0]["measures"] == ["covered", "mean", "total", "effect"]
    assert "--max-length 4" in page.text
    assert not re.search("--search|--m..-correlation|--quality|[Cc]onfidence|ase rate", page.text)


def test_held_out_means_are_those_of_the_result():
    table = table_of(COSTS, 1000)
    result = agoal_sql.mine(table, mean=COST, holdout=0.3, save=False, quiet=True)
    rule, text = result.best.to_arrow().to_pylist()[0], Page(result.to_html()).text
    assert f"a mean of {rule['holdout_mean']:.1f} in {rule['holdout_covered']} rows." in text
    assert "Did not hold up" not in text


def test_an_unrelated_amount_has_nothing_to_add_up():
    page = page_of("mine", table_of(COSTS, 1000), mean=COST, columns="idle")
    assert "No significant rule stands out" in page.text
    assert not page.with_class("ag-effects")
    assert "Which columns matter" not in page.text


@pytest.mark.parametrize("goal", ["high", "low"])
def test_columns_that_matter_have_the_mean_of_each_value(goal):
    columns = """
        i % 100 AS x, hash(i) % 3 AS idle, ['<b>', 'plain', NULL][i // 100 % 3 + 1] AS kind,
        1 + i % 2 AS w, if(i % 7 = 0, NULL, x / 2 + if(kind = '<b>', 100, 0)) AS cost"""
    table = table_of(columns, 1200)
    agoal_sql.mine(table, mean="cost", goal=goal, weight="w", where="x > 9", quiet=True)
    page = Page(agoal_sql.report(table))
    text = page.text.split("Which columns matter")[-1].split("Table of rules")[0]
    tests = {"<b>": "kind = '<b>'", "plain": "kind = 'plain'", "missing": "kind IS NULL"}
    for low, high in re.findall(r"from (\d+) to (\d+)", text):
        tests[f"from {low} to {high}"] = f"x BETWEEN {low} AND {high}"
    assert len(tests) == 6
    for words, test in tests.items():
        [(mean, rows)] = table.sql(
            f"SELECT sum(w * cost) / sum(w), sum(w) FROM t WHERE x > 9 AND cost >= 0 AND {test}"
        ).fetchall()
        shown = re.search(rf"{words}\W*([\d.]+) in {rows}", text)
        assert float(shown[1]) == pytest.approx(mean, abs=0.51)
    assert text.index("kind") < text.index("from 2")
    assert "idle" not in text


def test_columns_of_a_large_table_are_said_to_be_sampled(monkeypatch):
    monkeypatch.setattr("agoal_sql._columns.profile.SAMPLE_ROWS", 400)
    page = page_of("mine", table_of(COSTS, 2000), mean=COST, columns="x", holdout=0.3)
    sampled = int(re.search(r"In a random sample of (\d+) rows searched", page.text)[1])
    assert sampled == pytest.approx(400, rel=0.2)


def test_ranges_are_charted_within_their_axis():
    page = page_of("ranges", table_of(COSTS, 1000), mean=COST, columns="x", min_mean=30)
    assert "In the 250 rows with x from 75 to 99, the mean is 40.0" in page.text
    assert "Widest: 70 to 99 300 rows, 30.0" in page.text
    assert "For the widest, give --max-mean." in page.text
    heights = [
        int(y) for bars in page.with_class("bars") for y in re.findall(r"V(\S+?)H", bars["d"])
    ]
    assert (min(heights), max(heights)) == (0, 1000)


def test_rules_for_a_goal_and_for_a_mean_share_a_page():
    table = table_of(f"{COSTS}, x < 10 AS y", 1000)
    for search in (agoal_sql.mine, agoal_sql.ranges):
        search(table, table="t", target="y", columns="x", quiet=True)
        search(table, table="t", mean=COST, columns="x", quiet=True)
    page = Page(agoal_sql.report(table))
    ids = [attrs["id"] for _, attrs in page.elements if "id" in attrs]
    assert len(ids) == len(set(ids))
    assert {"rules", "mean_rules", "ranges", "mean_ranges", "effects", "means"} <= set(ids)

from collections import Counter

from report_tools import Page, table_of

import agoal_sql
from agoal_sql._report.budget import fair_shares

MAX_BYTES = 2_000_000
# Refining hundreds of goals is slow, and makes the page no larger.
X_ALONE = {"target": "y", "columns": "x", "refine": False, "save": False, "quiet": True}


def small_page(result):
    html = result.to_html()
    assert len(html.encode()) < MAX_BYTES
    assert len(result._repr_html_().encode()) < 50_000
    return Page(html)


def test_100_000_rules():
    columns = ", ".join(f"md5(i || '-{n}') < '8' AS column_{n}" for n in range(22))
    table = table_of(f"{columns}, i % 2 = 0 AS y", 501)
    result = agoal_sql.mine(
        table, search="complete", min_correlation=0, min_frequency=0, save=False, quiet=True
    )
    assert len(result) > 100_000
    page = small_page(result)
    assert f"Left out for room: {len(result) - 10_000:,} of {len(result):,} rules" in page.text
    assert Counter(row[1] for row in page.listings[0]["rows"]) == {0: 5_000, 1: 5_000}


def test_hundreds_of_goals_keep_the_strongest():
    table = table_of(
        "'g' || CASE WHEN i < 4000 THEN i % 400 ELSE 99 END AS y, lower(y) AS x", 4_100
    )
    page = small_page(agoal_sql.mine(table, **X_ALONE))
    assert "Left out for room: 100 of 400 goals" in page.text
    assert "Of the 110 rows with x = g99" in page.text
    assert "Left out for room: the charts of 388 goals" in page.text


def test_many_columns_against_many_targets():
    numbers = [f"hash(i, {n}) % 20 AS x{n}" for n in range(10)]
    targets = [f"md5(i || '-{n}') < '5' AS y{n}" for n in range(70)]
    table, names = table_of(", ".join(numbers + targets), 300), [f"y{n}" for n in range(70)]
    page = small_page(agoal_sql.ranges(table, target=names, save=False, quiet=True))
    assert "What goes with each of 70 targets?" in page.text
    assert len(page.with_class("profile")) == 120
    assert "Left out for room: 10 of 70 goals" in page.text
    assert "Left out for room: 8 less telling columns" in page.text


def test_long_values_make_the_page_show_less():
    table = table_of("'g' || i % 200 AS y, repeat(y, 1000) AS x", 4_000)
    page = small_page(agoal_sql.mine(table, **X_ALONE))
    assert "of 200 goals. Those with the strongest evidence are shown" in page.text


def test_room_that_one_goal_does_not_need_goes_to_the_others():
    assert fair_shares([100, 2, 0, 100], 50) == [24, 2, 0, 24]
    assert fair_shares([3, 4], 50) == [3, 4]

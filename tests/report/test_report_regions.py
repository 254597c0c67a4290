"""The heat maps of regions, on the page and in a notebook."""

import re

import pytest
from report_tools import HOSTILE_NUMBER, Page, page_of, quoted, table_of

import agoal_sql
from agoal_sql._report.budget import MAX_NOTEBOOK_BYTES

STAIRS = "i % 3 AS a, 10 * (i // 3 % 3) AS b, a + b // 10 >= 2 AS y"


def test_the_outline_follows_the_region_and_the_axes_have_real_values():
    page = page_of("regions", table_of(STAIRS, 900), shape="connected")
    [outline] = page.with_class("ag-outline")
    corners = set(outline["d"].strip("Mz").split("L"))
    assert {"0 0", "3 0", "3 3", "2 3", "2 2", "1 2", "1 1", "0 1"} <= corners
    assert not {"0 3", "1 3", "0 2"} & corners
    assert "121020" in page.text.replace(" ", "")
    assert "Of the 600 rows with a and b in a connected region, 600" in page.text
    assert "a = 1 and b >= 10" in page.text
    assert "Under 10 rows" not in page.text


def test_a_thin_cell_is_a_small_square_and_an_empty_one_is_blank():
    page = page_of("regions", table_of(STAIRS, 900), where="(a > 0 OR b > 10 OR rowid = 3)")
    paths = [
        attrs["d"]
        for tag, attrs in page.elements
        if "ag-shade" in attrs.get("class", "") and tag == "path"
    ]
    assert sorted(re.findall(r"h([\d.]+)", "".join(paths))) == ["0.4", *"1111111"]
    assert "Under 10 rows" in page.text


def test_a_database_shows_its_rules_ranges_and_regions_together():
    db = table_of(STAIRS, 900)
    for search in (agoal_sql.regions, agoal_sql.mine, agoal_sql.ranges):
        search(db, target="y", quiet=True)
    page = Page(agoal_sql.report(db, quiet=True))
    ids = {attrs.get("id") for _, attrs in page.elements}
    assert {"columns", "pairs", "overview", "rules", "ranges", "regions"} <= ids
    assert {attrs["href"][1:] for tag, attrs in page.elements if tag == "a"} <= ids
    assert page.listings[2]["columns"] == ["a", "b"]


@pytest.mark.parametrize("buckets", [None, 120])
def test_a_notebook_shows_the_map_within_its_size(buckets):
    name = quoted(HOSTILE_NUMBER)
    db = table_of(f"hash(i) % 999 AS {name}, i % 997 AS b, abs({name} / 1 - b) < 200 AS y", 9000)
    result = agoal_sql.regions(db, shape="connected", buckets=buckets, save=False, quiet=True)
    html = result._repr_html_()
    assert len(Page(html).with_class("ag-outline")) == 1
    assert len(html.encode()) < MAX_NOTEBOOK_BYTES
    assert HOSTILE_NUMBER in Page(html).text
    assert HOSTILE_NUMBER not in html + result.to_html()

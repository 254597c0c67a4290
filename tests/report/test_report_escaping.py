import pytest
from report_tools import HOSTILE_NUMBER, HOSTILE_TABLE, HOSTILE_VALUES, Page, hostile_report

import agoal_sql
from agoal_sql._text import printable


@pytest.fixture(scope="module")
def hostile():
    connection, html = hostile_report()
    return connection, Page(html)


def assert_inert(page, scripts):
    tags = [tag for tag, _ in page.elements]
    assert "img" not in tags
    assert tags.count("script") == scripts
    assert not [name for _, attrs in page.elements for name in attrs if name.startswith("on")]


def test_names_and_values_stay_text(hostile):
    _, page = hostile
    assert_inert(page, scripts=3)
    for text in [*HOSTILE_VALUES, HOSTILE_TABLE, HOSTILE_NUMBER, "<img> name"]:
        assert printable(text) in page.text
    assert "\u202e" not in page.text


def test_the_embedded_data_keeps_them_too(hostile):
    rules, ranges = hostile[1].listings
    assert {"Größe", 'x"y', "a=b"} < set(rules["columns"])
    assert ranges["columns"] == [HOSTILE_NUMBER]


def test_every_query_runs_and_selects_its_rows(hostile):
    connection, page = hostile
    assert len(page.queries) >= len(HOSTILE_VALUES)
    assert {len(connection.execute(query).fetchall()) for query in page.queries} == {100}


def test_the_notebook_escapes_them_as_well(hostile):
    result = agoal_sql.mine(hostile[0], table=HOSTILE_TABLE, save=False, quiet=True)
    page = Page(result._repr_html_())
    assert_inert(page, scripts=0)
    assert "</script>" in page.text

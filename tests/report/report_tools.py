"""Tables to report on, and a reader for the pages."""

import json
from html.parser import HTMLParser

import duckdb

import agoal_sql

HOSTILE_COLUMNS = ["order", "a=b", 'x"y', "goal", "mask", "Größe", "<img src=x onerror=alert(1)>"]
HOSTILE_VALUES = [
    "O'Neil",
    "{{ 7*7 }}",
    "=1+1",
    "</script>",
    "<!--<script>",
    '"><img src=x onerror=alert(2)>',
    "&amp;\u202e",
]
HOSTILE_NUMBER = '"><svg onload=alert(3)>'
HOSTILE_TARGET = "</title><img src=x>"
HOSTILE_TABLE = "</style><img>"


class Page(HTMLParser):
    """The visible text, the elements, and the data behind the tables."""

    def __init__(self, html):
        super().__init__()
        self.elements, self.listings, self.queries = [], [], []
        self._pieces, self._inside = [], None
        self.feed(html)
        self.text = " ".join("".join(self._pieces).split())

    def handle_starttag(self, tag, attrs):
        self.elements.append((tag, dict(attrs)))
        self._inside = dict(attrs).get("type", tag)

    def handle_endtag(self, tag):
        self._inside = None

    def handle_data(self, data):
        if self._inside == "application/json":
            self.listings.append(json.loads(data))
        elif self._inside == "pre":
            self.queries.append(data)
        elif self._inside not in ("script", "style"):
            self._pieces.append(data)

    def with_class(self, name):
        return [attrs for _, attrs in self.elements if name in attrs.get("class", "").split()]


def table_of(columns, rows):
    """A connection with the table `t`. Its columns are SQL over the row number `i`."""
    connection = duckdb.connect()
    connection.execute(f"CREATE TABLE t AS SELECT {columns} FROM range({rows}) AS r(i)")
    return connection


def page_of(command, source, **options):
    result = getattr(agoal_sql, command)(source, save=False, quiet=True, **options)
    return Page(result.to_html())


def quoted(name):
    return '"' + name.replace('"', '""') + '"'


def hostile_report():
    """A connection and its report. Each hostile value of one column decides a hostile goal."""
    count = len(HOSTILE_VALUES)
    columns = [
        f"CASE WHEN i % {count} = {place} THEN $values[{place + 1}] ELSE 'other' END"
        f" AS {quoted(name)}"
        for place, name in enumerate(HOSTILE_COLUMNS)
    ]
    columns.append(f"(i % {count}) * 1.5 AS {quoted(HOSTILE_NUMBER)}")
    columns.append(f"$values[1 + i % {count}] AS {quoted(HOSTILE_TARGET)}")
    connection = duckdb.connect()
    connection.execute(
        f"CREATE TABLE {quoted(HOSTILE_TABLE)} AS SELECT {', '.join(columns)} FROM range(700) r(i)",
        {"values": HOSTILE_VALUES},
    )
    options = {
        "target": HOSTILE_TARGET,
        "where": "mask <> '</code><img>'\n-- a comment\nAND true",
        "description": {"columns": {"mask": {"full_name": "<img> name"}}},
        "quiet": True,
    }
    agoal_sql.mine(connection, table=HOSTILE_TABLE, **options)
    agoal_sql.ranges(connection, table=HOSTILE_TABLE, given="goal <> '<img>'", **options)
    return connection, agoal_sql.report(connection, quiet=True)

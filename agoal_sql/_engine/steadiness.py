"""Whether SQL on DuckDB gives the same rows each time that it runs. A run reads them many times."""

import json
from dataclasses import dataclass

import duckdb

from agoal_sql._engine.base import Engine
from agoal_sql._engine.duck_syntax import Node, nodes, parse

_PARQUET_SCANS = {"PARQUET_SCAN", "READ_PARQUET"}
# The steps of a plan that are known to give the same rows in the same order.
_STEADY_OPERATORS = {
    *("PROJECTION", "FILTER", "LIMIT", "STREAMING_LIMIT", "UNNEST", "EMPTY_RESULT"),
    *("SEQ_SCAN", "COLUMN_DATA_SCAN", "DUMMY_SCAN", "PANDAS_SCAN", "RANGE", "GENERATE_SERIES"),
    *("READ_CSV", "READ_CSV_AUTO", "READ_JSON", "READ_JSON_AUTO", *_PARQUET_SCANS),
}
# The parser takes these for columns.
_CLOCKS = {"current_date", "current_time", "current_timestamp", "localtime", "localtimestamp"}


@dataclass
class Findings:
    """What a query does, itself or through the views and macros that it names."""

    is_random: bool = False
    # It reads the clock, takes a seeded sample, or calls something that cannot be looked into.
    may_change: bool = False


def _operators(engine: Engine, relation: str) -> set[str]:
    plan = json.loads(engine.rows("session/plan", relation=relation)[0][-1])
    return {node["name"].strip() for node in nodes(plan) if "children" in node}


def scans_parquet(engine: Engine, relation: str) -> bool:
    return bool(_operators(engine, relation) & _PARQUET_SCANS)


def is_steady(engine: Engine, relation: str) -> bool:
    """True only where that is known."""
    if not _operators(engine, relation) <= _STEADY_OPERATORS:
        return False
    findings = inspect(engine, engine.dialect.render("session/rows", relation=relation))
    return not (findings.is_random or findings.may_change)


def inspect(engine: Engine, query: str) -> Findings:
    """Views and macros are matched by name alone, so one too many may be read, never too few."""
    findings, queries, seen = Findings(), {query}, set[str]()
    while queries:
        seen |= queries
        found: list[Node] = []
        for each in queries:
            try:
                found += nodes(parse(engine, each))
            except ValueError:
                findings.may_change = True
        for node in found:
            if sample := node.get("sample"):
                findings.may_change = True
                findings.is_random |= sample["seed"] < 0 or sample["method"] == "System"
            if node.get("class") == "COLUMN_REF" and node["column_names"][0].lower() in _CLOCKS:
                findings.may_change = True
        queries = {*_views(engine, found), *_macros(engine, found, findings)} - seen
    return findings


def _views(engine: Engine, found: list[Node]) -> list[str]:
    """The queries of the views that are named."""
    names = sorted({node["table_name"].lower() for node in found if node.get("table_name")})
    if any(node.get("function_name") in ("query", "query_table") for node in found):
        names = []  # These name a view in text, so it could be any.
    elif not names:
        return []
    return [_after_as(statement) for (statement,) in engine.rows("session/views", names=names)]


def _macros(engine: Engine, found: list[Node], findings: Findings) -> list[str]:
    """The bodies of the macros that are called, as queries. Other functions go into `findings`."""
    names = sorted({node["function_name"].lower() for node in found if node.get("function_name")})
    functions = engine.rows("session/functions", names=names) if names else []
    bodies = []
    for kind, body, is_volatile, may_change in functions:
        findings.is_random |= is_volatile
        findings.may_change |= may_change
        if kind == "macro":
            bodies.append(str(engine.dialect.macros("session/statements").in_parentheses(body)))
        elif kind == "table_macro":
            bodies.append(body)
    return bodies


def _after_as(create_view: str) -> str:
    text = create_view.encode()
    for start, kind in duckdb.tokenize(create_view):
        if kind == duckdb.token_type.keyword and text[start : start + 3] == b"AS ":
            return text[start + 3 :].decode()
    return create_view

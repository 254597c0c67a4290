"""Reads SQL with DuckDB's own parser, which gives a tree as JSON."""

import json
import re
from collections.abc import Iterator
from typing import Any

from agoal_sql._engine.base import Engine
from agoal_sql._engine.syntax import Reference

Node = dict[str, Any]


def parse(engine: Engine, query: str) -> Node:
    """The tree of one SELECT. Raises ValueError, with the parser's reason, for any other text."""
    [(text,)] = engine.rows("session/parse", query=query)
    parsed = json.loads(text)
    if parsed["error"]:
        is_syntax = parsed["error_type"] == "parser"
        raise ValueError(parsed["error_message"] if is_syntax else "it is not a plain expression")
    if len(parsed["statements"]) != 1:
        raise ValueError("it holds more than one statement")
    return dict(parsed["statements"][0]["node"])


def nodes(tree: Any) -> Iterator[Node]:
    """Every node of a tree, or of a list of trees."""
    pending = [tree]
    while pending:
        if isinstance(part := pending.pop(), dict):
            yield part
            pending += part.values()
        elif isinstance(part, list):
            pending += part


def references(engine: Engine, expression: str, relation: str) -> list[Reference]:
    query = str(engine.dialect.macros("session/statements").in_parentheses(expression))
    select = parse(engine, query)
    every = list(nodes(select["select_list"]))
    in_subquery = {id(inner) for node in every for inner in nodes(node.get("subquery"))}
    verbatim = {id(inner) for node in every for inner in _kept_as_written(node)}
    lambda_parameters = {id(inner) for node in every for inner in _lambda_parameters(node)}
    found = []
    for node in every:
        is_inner = id(node) in in_subquery
        if node.get("class") in ("STAR", "POSITIONAL_REFERENCE") and not is_inner:
            found += [Reference((name,), None) for name in _expand(engine, select, node, relation)]
        elif (names := _names(node)) and id(node) not in lambda_parameters:
            span = _span(query, expression, node["query_location"], names)
            found.append(Reference(names, span, is_inner, id(node) in verbatim))
    return found


def _names(node: Node) -> tuple[str, ...]:
    if node.get("class") == "FUNCTION":  # The parser takes the x of x.abs() for a schema.
        return tuple(name for name in (node.get("catalog"), node.get("schema")) if name)
    return tuple(node.get("column_names", ())) if node.get("class") == "COLUMN_REF" else ()


def _kept_as_written(node: Node) -> list[Node]:
    if node.get("function_name") == "isnan":
        return list(nodes(node))
    items = [*node.get("select_list", []), *node.get("group_expressions", [])]
    return items + [order["expression"] for order in node.get("orders", [])]


def _lambda_parameters(node: Node) -> list[Node]:
    """Where a lambda declares and uses its parameters. JSON's `x -> 'key'` parses as one too."""
    if node.get("class") != "LAMBDA":
        return []
    declared = [each for each in nodes(node["lhs"]) if _names(each)]
    parameters = {_names(each)[0].casefold() for each in declared}
    uses = [
        each
        for each in nodes(node["expr"])
        if (names := _names(each)) and names[0].casefold() in parameters
    ]
    return declared + uses if uses else []


def _expand(engine: Engine, select: Node, star: Node, relation: str) -> list[str]:
    """The columns that `*`, `COLUMNS(...)` or `#1` stands for."""
    tree = {"error": False, "statements": [{"node": select | {"select_list": [star]}}]}
    [(selection,)] = engine.rows("session/unparse", tree=json.dumps(tree))
    macros = engine.dialect.macros("session/statements")
    return list(engine.columns(macros.select_from(selection, relation)))


def _span(
    query: str, expression: str, location: int, names: tuple[str, ...]
) -> tuple[int, int] | None:
    """The parser says at which byte of the query a name starts, and its spelling gives the end."""
    start = len(query.encode()[:location].decode()) - query.index("(") - 1
    spellings = [re.escape('"' + name.replace('"', '""') + '"') for name in names]
    parts = [f"({quoted}|{re.escape(name)})" for quoted, name in zip(spellings, names, strict=True)]
    written = re.compile(r"\s*\.\s*".join(parts), re.IGNORECASE).match(expression, start)
    return written.span() if written else None

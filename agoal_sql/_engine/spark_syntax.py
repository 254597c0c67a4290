"""Reads Spark SQL with sqlglot, as Spark Connect gives no access to Spark's own parser."""

from typing import Any

import sqlglot
from sqlglot import exp

from agoal_sql._engine.syntax import Reference
from agoal_sql._errors import UsageError


def draws_sample(expression: str) -> bool:
    """Whether it takes a sample without a seed."""
    return any(not each.args.get("seed") for each in _parse(expression).find_all(exp.TableSample))


def references(expression: str, column_names: list[str]) -> list[Reference]:
    found = []
    for node in _parse(expression).find_all(exp.Column, exp.Star):
        in_subquery = node.find_ancestor(exp.Select) is not None
        if isinstance(node, exp.Star):
            found += [] if in_subquery else [Reference((name,), None) for name in column_names]
        elif not node.is_star:
            first, last = node.parts[0].meta, node.parts[-1].meta
            span = (first["start"], last["end"] + 1) if "start" in first else None
            is_verbatim = isinstance(node.parent, exp.IsNan | exp.Select | exp.Group | exp.Ordered)
            names = tuple(part.name for part in node.parts)
            found.append(Reference(names, span, in_subquery, is_verbatim))
    return found


def _parse(expression: str) -> Any:
    try:
        return sqlglot.parse_one(expression, read="spark")
    except sqlglot.errors.SqlglotError as error:
        raise UsageError(
            f"Cannot tell which columns {expression} reads: {str(error).splitlines()[0]} Add it to "
            "the table as a column, and name that."
        ) from error

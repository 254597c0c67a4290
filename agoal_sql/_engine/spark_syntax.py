"""Reads Spark SQL with sqlglot, as Spark Connect gives no access to Spark's own parser."""

import sqlglot
from sqlglot import exp

from agoal_sql._engine.syntax import Reference


def references(expression: str, column_names: list[str]) -> list[Reference]:
    """Raises ValueError where the expression cannot be read."""
    try:
        tree = sqlglot.parse_one(expression, read="spark")
    except sqlglot.errors.SqlglotError as error:
        raise ValueError(str(error).splitlines()[0]) from error
    found = []
    for node in tree.find_all(exp.Column, exp.Star):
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

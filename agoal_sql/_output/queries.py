"""Results as SQL, in either engine's dialect."""

from collections.abc import Iterator

import pyarrow as pa

from agoal_sql._engine.dialect import Dialect
from agoal_sql._model.conditions import closed_range
from agoal_sql._model.run import Run
from agoal_sql._text import printable


def predicates(run: Run, rows: pa.Table, dialect: Dialect) -> Iterator[str]:
    if dialect.name == "duckdb":
        yield from rows["predicate"].to_pylist()
        return
    columns = {record.name: record.column(dialect) for record in run.columns}
    sql = dialect.macros("columns/predicates")
    if run.command == "mine":
        tests = [record.on(columns[record.attribute]).predicate for record in run.conditions]
        yield from (sql.both([tests[i] for i in ids]) for ids in rows["condition_ids"].to_pylist())
        return
    for row in rows.select(["attribute", "low", "high", "given"]).to_pylist():
        condition = closed_range(columns[row["attribute"]], row["low"], row["high"])
        given = [sql.users(row["given"])] if row["given"] else []
        yield sql.both([condition.predicate, *given])


def row_tests(run: Run, target: str, dialect: Dialect) -> list[str]:
    """What a row must meet to be among those counted for a target."""
    sql = dialect.macros("columns/predicates")
    tests = [sql.users(run.settings["where"])] if run.settings["where"] else []
    if target in run.settings["targets_with_missing"]:
        column = next(c for c in run.columns if c.name == target).column(dialect)
        tests.append(column.is_present(column.source_sql))
    return tests


def as_queries(run: Run, rows: pa.Table, dialect: Dialect, *, with_counts: bool = True) -> str:
    """One SELECT per rule or range, for the rows that it covers."""
    query, table = dialect.macros("export/queries").covered_rows, dialect.qualified(*run.source_sql)
    scopes = {goal.target: row_tests(run, goal.target, dialect) for goal in run.goals}
    noun, how = ("rule", "kind") if run.command == "mine" else ("range", "objective")
    names = [f"{noun}_id", how, "premise", "target", "goal", "hits", "covered"]
    # A SELECT returns the held-out rows too, so its counts say which rows they are of.
    of = " searched" if run.settings.get("holdout") else ""
    queries = []
    for (number, kind, premise, target, goal, hits, covered), predicate in zip(
        zip(*(rows[name].to_pylist() for name in names), strict=True),
        predicates(run, rows, dialect),
        strict=True,
    ):
        conclusion = f"{target} is {'not ' if kind == 'negative' else ''}'{goal}'"
        comment = f"{noun} {number}: {premise} => {conclusion}"
        comment += f" ({hits} of {covered}{of} rows)" if with_counts else ""
        # Spark fills in ${...} even in a comment.
        comment = printable(comment).replace("${", "$ {")
        queries.append(query(comment, table, [predicate, *scopes[target]]))
    return "\n".join(queries) or f"-- No {noun}s were found.\n"

"""Results as SQL, in either engine's dialect."""

import pyarrow as pa

from agoal_sql._arrays import sorted_by
from agoal_sql._engine.dialect import Dialect, dialect
from agoal_sql._model.run import Run
from agoal_sql._text import printable

# What `Run.summary` reads, of the columns that a kind of run has.
_SUMMARIZED = ("goal_number", "premise", "target", "goal", "hits", "covered", "mean")


def predicates(run: Run, rows: pa.Table, spelling: Dialect) -> list[str]:
    if spelling is dialect():
        return list(rows["predicate"].to_pylist())
    return [premise.predicate for premise in run.premises(rows, run.in_dialect(spelling))]


def row_tests(run: Run, target: str, spelling: Dialect) -> list[str]:
    """What a row must meet to be among those counted for a target."""
    own, where = run.in_dialect(spelling), run.source_options.where
    tests = [own.written_column(where, "--where").source_sql] if where else []
    if target in run.targets_with_missing:
        column = own.column(target)
        tests.append(column.is_present(column.source_sql))
    return tests


def as_queries(run: Run, rows: pa.Table, spelling: Dialect, *, with_counts: bool = True) -> str:
    """One SELECT per rule, range or region, for the rows that it covers."""
    query = spelling.macros("export/queries").covered_rows
    table = spelling.qualified(*run.source_sql)
    scopes = {goal.target: row_tests(run, goal.target, spelling) for goal in run.goals}
    # A SELECT returns the held-out rows too, so its counts say which rows they are of.
    which = "searched rows" if run.options.holdout else "rows"
    names = [run.id_column, *(name for name in _SUMMARIZED if name in rows.column_names)]
    rows, queries = sorted_by(rows, run.id_column), []
    for row, predicate in zip(
        rows.select(names).to_pylist(), predicates(run, rows, spelling), strict=True
    ):
        conclusion, counts = run.summary(row)
        comment = f"{run.noun} {row[run.id_column]}: {row['premise']} => {conclusion}"
        comment += f" ({counts} {which})" if with_counts else ""
        # Spark fills in ${...} even in a comment.
        comment = printable(comment).replace("${", "$ {")
        queries.append(query(comment, table, [predicate, *scopes[row["target"]]]))
    return "\n".join(queries) or f"-- No {run.noun}s were found.\n"

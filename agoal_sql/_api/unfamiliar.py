"""Warns where new rows seem to spell or measure a column otherwise than the mined rows did."""

from collections import defaultdict
from collections.abc import Iterable

from agoal_sql._columns.column import Column
from agoal_sql._columns.condition import Condition
from agoal_sql._columns.scope import Scope

# A few rows may all lie on one side by chance.
_LEAST_ROWS_TO_JUDGE = 30
_FIRST_ROWS = 100_000
_COLUMNS_PER_QUERY = 100


def warn_of_unfamiliar(scope: Scope, conditions: Iterable[Condition]) -> None:
    """`conditions` are all that the run had on the columns that matter."""
    by_column: dict[Column, list[Condition]] = defaultdict(list)
    for condition in conditions:
        if condition.kind != "missing" and condition.column.type.family != "boolean":
            by_column[condition.column].append(condition)
    tests = {column: _tests(column, its) for column, its in by_column.items()}
    # The first rows clear most columns, which spares a scan of a large table.
    first = _count(scope, tests, _FIRST_ROWS)
    doubtful = {c: tests[c] for c, (_, familiar, alike) in first.items() if alike or not familiar}
    table, warn = scope.columns.table, scope.engine.reporter.warn
    for column, (present, familiar, alike) in _count(scope, doubtful, None).items():
        if alike:
            warn(
                f'In {alike:,} of the rows of {table}, "{column.name}" differs from a value of the '
                "run only in letter case or padding, and so meets no rule on it. Mend the data."
            )
        elif not familiar and present >= _LEAST_ROWS_TO_JUDGE:
            warn(
                f'"{column.name}" has none of the run\'s values in {table}. Check its spelling.'
                if by_column[column][0].kind == "value"
                else f'All values of "{column.name}" in {table} lie on one side of the run\'s '
                "bounds. Check that its unit is the same."
            )


def _tests(column: Column, conditions: list[Condition]) -> list[str]:
    """For a value being there, being familiar, being not too low, and looking familiar."""
    sql, x = column.sql, column.alias
    present = column.is_present(x)
    if conditions[0].kind == "value":
        values = [column.literal(condition.value) for condition in conditions]
        known = sql.one_of(x, values)
        is_text = column.type.name == "VARCHAR"
        return [present, known, known, sql.looks_like_one_of(x, values) if is_text else sql.never()]
    ends = [end for each in conditions for end in (each.low, each.high) if end is not None]
    if not ends:
        return [present, present, present, sql.never()]
    not_above = sql.both([present, sql.at_most(x, column.literal(max(ends)))])
    not_below = sql.both([present, sql.at_most(column.literal(min(ends)), x)])
    return [present, not_above, not_below, sql.never()]


def _count(
    scope: Scope, tests: dict[Column, list[str]], limit: int | None
) -> dict[Column, tuple[int, int, int]]:
    """Per column: the rows with a value, with a familiar one, and with one that only looks so."""
    engine, columns, counts = scope.engine, list(tests), {}
    for start in range(0, len(columns), _COLUMNS_PER_QUERY):
        batch = columns[start : start + _COLUMNS_PER_QUERY]
        rows = engine.dialect.render("session/rows", relation=scope.rows(batch), limit=limit)
        asked = [test for column in batch for test in tests[column]]
        [sums] = engine.rows("profile/sums", rows=f"({rows})", tests=asked, weighted=False)
        found = (int(each or 0) for each in sums[::2])
        for column in batch:
            present, not_above, not_below, alike = (next(found) for _ in tests[column])
            counts[column] = (present, min(not_above, not_below), alike)
    return counts

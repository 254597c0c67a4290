"""The three views over a mined table: binned, encoded and matches."""

from collections.abc import Callable, Sequence
from itertools import count

from agoal_sql._columns.renaming import beside
from agoal_sql._columns.scope import Scope
from agoal_sql._columns.target import Target
from agoal_sql._counting.encoding import mask_terms
from agoal_sql._engine.catalog import OWN_COMMENT
from agoal_sql._engine.dialect import dialect
from agoal_sql._model.column import Column
from agoal_sql._model.conditions import (
    Condition,
    Equals,
    Interval,
    bins_between,
    classify,
    missing_in,
    special_in,
)
from agoal_sql._model.run import Run
from agoal_sql._store.store import Store
from agoal_sql._text import printable

_SUFFIXES = ("binned", "encoded", "matches")


def comment_for(source_table: str) -> str:
    return f"{OWN_COMMENT} from {printable(source_table)}"


def view_names(store: Store, source_table: str) -> list[str]:
    """Refuses if the user has taken one of the names."""
    # The tables a.b and a_b would get the same names, so the second one takes a number.
    stems = (source_table.replace(".", "_") + (f"_{n}" if n > 1 else "") for n in count(1))
    for stem in stems:
        names = [f"agoal_{stem}_{suffix}" for suffix in _SUFFIXES]
        for name in names:
            store.check_own(name)
        comments = {found.comment for name in names if (found := store.find(name))}
        if comments <= {comment_for(source_table)}:
            break
    return names


def view_queries(
    scope: Scope,
    goal_sql: Callable[[], str],
    conditions: Sequence[Condition],
    table_sql: str,
    run: Run,
) -> list[str]:
    """In the order of `view_names`."""
    views = dialect().macros("views/per_table")
    goal = [("goal", goal_sql())]
    weight = [(scope.weight.name, scope.weight.source_sql)] if scope.weight else []
    by_column: dict[Column, list[Condition]] = {}
    for condition in sorted(conditions, key=lambda each: each.column.position):
        by_column.setdefault(condition.column, []).append(condition)
    labels = [(column.name, _bin_labels(column, group)) for column, group in by_column.items()]
    lanes = mask_terms(conditions, dialect(), lambda column: column.source_sql)
    masks = goal + [(f"mask_{index}", views.word(terms)) for index, terms in enumerate(lanes)]
    every = [(column.name, column.source_sql) for column in scope.columns.all]
    best = [
        (rule["rule_id"], rule["predicate"])
        for _, rows in run.by_goal()
        for rule in run.leading_rows(rows)
    ]
    return [
        views.projection(table_sql, run.row_filter, goal + beside(labels + weight, ["goal"])),
        views.projection(table_sql, run.row_filter, masks + beside(weight, dict(masks))),
        views.matches(
            table_sql, run.row_filter, beside(every, ["run_id", "rule_id"]), run.run_id, best
        ),
    ]


def goal_labels(target: Target) -> str:
    return _labels(target.goals, otherwise=None)


def _bin_labels(column: Column, conditions: list[Condition]) -> str:
    missing = missing_in(column)
    intervals = [condition for condition in conditions if isinstance(condition, Interval)]
    if not intervals:
        values = [condition for condition in conditions if isinstance(condition, Equals)]
        as_text = dialect().macros("views/per_table").as_text(column.source_sql)
        return _labels([*values, missing], otherwise=as_text)
    # Optimized ranges overlap, so a row is labelled by the cell that all their ends leave it in.
    cuts = column.cuts or sorted({end for c in intervals for end in (c.low, c.high)} - {None})
    return _labels([*bins_between(column, cuts), *special_in(column), missing], otherwise=None)


def _labels(conditions: Sequence[Condition], otherwise: str | None) -> str:
    column = conditions[0].column
    nothing = otherwise or str(column.sql.null())

    def label(met: list[int]) -> str:
        return dialect().text(conditions[met[0]].label) if met else nothing

    return classify(conditions, column.source_sql, label)

"""`evaluate`: a stored run, recounted on other rows."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np
import pyarrow as pa

from agoal_sql._api.other_rows import OtherRows, open_other_rows
from agoal_sql._api.results import Delivery, Queryable
from agoal_sql._api.unfamiliar import rule_shares, warn_of_unfamiliar
from agoal_sql._arrays import Ints, to_arrow
from agoal_sql._columns.scope import Scope
from agoal_sql._counting.premises import COVERED, HITS
from agoal_sql._counting.recount import Recounter, list_parts
from agoal_sql._engine.connect import Resources
from agoal_sql._engine.dialect import dialect as find_dialect
from agoal_sql._model.conditions import Condition, closed_range
from agoal_sql._model.run import GoalRecord, Run
from agoal_sql._output.destination import Output
from agoal_sql._output.queries import as_queries
from agoal_sql._read_options import ReadKeywords, ReadOptions
from agoal_sql._reporter import Reporter
from agoal_sql._results.recounted_rows import recounted_rows
from agoal_sql._results.tables import by_goal, public_rows, top_rows
from agoal_sql._sources.opening import Database

if TYPE_CHECKING:
    from agoal_sql._output.screen import Screen

_Stored = list[tuple[GoalRecord, pa.Table]]
# Per goal: each row's predicate on the new table, and its counts by part.
_Recounts = list[tuple[list[str], Ints]]


class Evaluation(Queryable):
    """The run's columns, recounted, with the stored values beside them as `mined_*`."""

    def __init__(self, recount: Run, parts: int, top: int | None) -> None:
        self._run, self._parts, self._top = recount, parts, top

    def to_arrow(self) -> pa.Table:
        return public_rows(self._run, self._top_rows())

    def _sql(self, dialect: str) -> str:
        rows = self._top_rows()
        firsts = rows.take(to_arrow(np.arange(0, len(rows), self._parts)))
        return as_queries(self._run, firsts, find_dialect(dialect), with_counts=self._parts == 1)

    def _show(self, screen: "Screen") -> None:
        from agoal_sql._output.evaluation_text import show_evaluation

        show_evaluation(screen, self._run, self._parts, self._top)

    def _top_rows(self) -> pa.Table:
        return top_rows(self._run, self._top and self._top * self._parts)


def evaluate(
    db: Database,
    *,
    table: Any = None,
    run: int | None = None,
    by: str | None = None,
    where: str | None = None,
    weight: str | None = None,
    format: str | None = None,
    output: Output | None = None,
    top: int | None = None,
    dialect: str = "duckdb",
    threads: int | None = None,
    memory_limit: str | None = None,
    show_sql: bool = False,
    quiet: bool = False,
    **reading: Unpack[ReadKeywords],
) -> Evaluation:
    """Recount a stored run's rules or ranges, with their bounds frozen. Nothing is saved.

    `table` is a table or view of `db`, a data file, a frame, or OTHER.duckdb:TABLE.
    """
    delivery = Delivery(format, output, db, table, top=top, dialect=dialect)
    reporter = Reporter(quiet=quiet, show_sql=show_sql)
    options, resources = ReadOptions.of(reading), Resources(threads, memory_limit)
    with open_other_rows(db, table, run, None, options, reporter, resources) as other:
        scope = _scope(other, where, weight)
        parts = list_parts(scope, scope.columns.find(by)) if by else []
        recount = _recount(other, scope, parts, where)
    return delivery.deliver(Evaluation(recount, max(len(parts), 1), delivery.top))


def _scope(other: OtherRows, where: str | None, weight: str | None) -> Scope:
    settings, reporter = other.run.settings, other.store.engine.reporter
    if settings["where"] and where is None:
        reporter.note(
            f"The run had --where {settings['where']}. All rows are recounted unless you repeat it."
        )
    if settings["weight"] and weight is None:
        names = [column.name.casefold() for column in other.columns.all]
        weight = settings["weight"] if settings["weight"].casefold() in names else None
        reporter.note(f'Weight: "{weight}", as in the run.' if weight else "Each row counts once.")
    return other.scope.where(where).weighted_by(weight)


def _recount(other: OtherRows, scope: Scope, parts: list[Condition], where: str | None) -> Run:
    run, goals, tables = other.run, [], []
    labels = [None if part.kind == "missing" else part.label for part in parts]
    by = (parts[0].column.name, labels) if parts else None
    targets = [record for record in run.columns if record.role == "target"]
    for target in targets:
        stored = [(goal, rows) for goal, rows in by_goal(run) if goal.target == target.name]
        definitions = [each for each in run.definitions if each.attribute == target.name]
        column = (
            scope.written_column(target.name, "The run's --conclusion")
            if target.expression
            else other.column(target.name)
        )
        recounter = Recounter(scope, [each.on(column) for each in definitions], parts)
        numbers = [[each.label for each in definitions].index(goal.goal) for goal, _ in stored]
        count = _count_rules if run.command == "mine" else _count_ranges
        recounts = count(other, recounter, stored, numbers)
        for (goal, rows), number, (predicates, counts) in zip(
            stored, numbers, recounts, strict=True
        ):
            totals, goal_rows = recounter.sizes.sum(axis=1), recounter.sizes[:, number]
            if goal.kind == "negative":
                goal_rows = totals - goal_rows
                counts[..., HITS] = counts[..., COVERED] - counts[..., HITS]
            sizes = list(zip(goal_rows.tolist(), totals.tolist(), strict=True))
            tables.append(recounted_rows(run, goal, rows, predicates, counts, sizes, by))
            goals.append(
                replace(goal, goal_rows=int(goal_rows.sum()), total_rows=int(totals.sum()))
            )
    return replace(
        run,
        source_table=other.source.name,
        source_sql=other.source.sql_name,
        settings=run.settings | {"where": where, "targets_with_missing": [t.name for t in targets]},
        goals=goals,
        rows=pa.concat_tables(tables),
    )


def _count_rules(
    other: OtherRows, recounter: Recounter, stored: _Stored, numbers: Sequence[int]
) -> _Recounts:
    premises = [ids for _, rows in stored for ids in rows["condition_ids"].to_pylist()]
    sizes = [len(rows) for _, rows in stored]
    goals, lengths = np.repeat(numbers, sizes), np.array([len(ids) for ids in premises])
    used = sorted({condition for ids in premises for condition in ids})
    conditions = other.conditions(other.run.conditions[index] for index in used)
    attributes = {other.run.conditions[index].attribute for index in used}
    warn_of_unfamiliar(other, rule_shares(other, attributes))
    counts = np.zeros((len(premises), len(recounter.sizes), 2), dtype=np.int64)
    groups = [np.flatnonzero(lengths == length) for length in np.unique(lengths)]
    by_length = [
        (np.searchsorted(used, [premises[i] for i in group]).astype(np.int32), goals[group])
        for group in groups
    ]
    if by_length:
        for group, found in zip(
            groups, recounter.count_premises(conditions, by_length), strict=True
        ):
            counts[group] = found
    tests = dict(zip(used, (condition.predicate for condition in conditions), strict=True))
    both = find_dialect().macros("columns/predicates").both
    return _per_goal([both([tests[i] for i in ids]) for ids in premises], counts, sizes)


def _count_ranges(
    other: OtherRows, recounter: Recounter, stored: _Stored, numbers: Sequence[int]
) -> _Recounts:
    given, given_sql = None, other.run.settings["given"]
    if given_sql:
        given = recounter.scope.written_column(given_sql, "The run's --given")
        given = replace(given, position=given.position + 1)  # A conclusion may have the one before.
    ranges = []
    for _, rows in stored:
        for row in rows.select(["attribute", "low", "high"]).to_pylist():
            column = other.column(row["attribute"])
            ranges.append(closed_range(column, row["low"], row["high"]))
    sizes = [len(rows) for _, rows in stored]
    shares = (share for _, rows in stored for share in rows["support"].to_pylist())
    warn_of_unfamiliar(other, dict(zip(ranges, shares, strict=True)))
    counts = recounter.count_ranges(ranges, np.repeat(numbers, sizes), given)
    also = [given.source_sql] if given else []
    return _per_goal([c.column.sql.both([c.predicate, *also]) for c in ranges], counts, sizes)


def _per_goal(predicates: list[str], counts: Ints, sizes: list[int]) -> _Recounts:
    stops = np.cumsum(sizes).tolist()
    return [
        (predicates[stop - size : stop], counts[stop - size : stop])
        for stop, size in zip(stops, sizes, strict=True)
    ]

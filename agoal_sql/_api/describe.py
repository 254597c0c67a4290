"""`describe`: how each column is read."""

from typing import TYPE_CHECKING, Any, Unpack

import pyarrow as pa

from agoal_sql._api.results import Delivery, Rows
from agoal_sql._api.searching import Job, Names, open_job
from agoal_sql._arrays import table_of
from agoal_sql._columns.cuts import quantile_cuts
from agoal_sql._columns.description import DescriptionSource
from agoal_sql._columns.profile import Profile, profile_columns
from agoal_sql._columns.target import NoTargetError, Target, read_targets
from agoal_sql._engine.connect import Resources
from agoal_sql._model.column import Column
from agoal_sql._model.conditions import values_of
from agoal_sql._output.description_file import Reading, description_file
from agoal_sql._output.destination import Output, set_aside, write_text
from agoal_sql._read_options import ReadKeywords, ReadOptions
from agoal_sql._reporter import Reporter
from agoal_sql._settings import seed_of
from agoal_sql._text import counted

if TYPE_CHECKING:
    from agoal_sql._output.screen import Screen

_BINS = 3
_EXAMPLES = 5
_MAX_EXAMPLE_LENGTH = 30


class Description(Rows):
    """A row per column: `name`, `type`, `role` and `detail`."""

    _formats = ("table", "csv", "json", "toml")

    def __init__(self, table: str, row_count: int, readings: list[Reading]) -> None:
        self._table, self._row_count, self._readings = table, row_count, readings

    def to_arrow(self) -> pa.Table:
        readings = self._readings
        return table_of(
            {
                "name": [reading.column.name for reading in readings],
                "type": [reading.column.type.name for reading in readings],
                "role": [reading.role for reading in readings],
                "detail": [reading.detail for reading in readings],
            }
        )

    def to_toml(self) -> str:
        """A description file that reads the columns in the same way."""
        return description_file(self._table, self._readings)

    def _write(self, format: str, output: Output | None) -> None:
        if format == "toml":
            if backup := set_aside(output, self.to_toml()):  # It may hold edits made by hand.
                Reporter().warn(f"{output} was different. Its old text is in {backup}.")
            write_text(self.to_toml(), output)
        else:
            super()._write(format, output)

    def _show(self, screen: "Screen") -> None:
        size = f"{counted(self._row_count, 'row')}, {counted(len(self._readings), 'column')}"
        screen.line(f"{self._table}: {size}")
        screen.line()
        rows = [list(row.values()) for row in self.to_arrow().to_pylist()]
        screen.table(("column", "type", "role", "values"), rows, wrapping=[0, 1, 2, 3])
        screen.line()
        screen.line("To change any of it, write a description with -o FILE.toml and edit that.")


def describe(
    source: Any,
    *,
    table: str | None = None,
    target: str | None = None,
    description: DescriptionSource | None = None,
    columns: Names = None,
    exclude: Names = None,
    where: str | None = None,
    weight: str | None = None,
    format: str | None = None,
    output: Output | None = None,
    threads: int | None = None,
    memory_limit: str | None = None,
    seed: int = 0,
    show_sql: bool = False,
    quiet: bool = False,
    **reading: Unpack[ReadKeywords],
) -> Description:
    """Give each column the role that `mine` would give it. Nothing is saved."""
    delivery = Delivery(format, output, source, description, formats=Description._formats)
    with open_job(
        source,
        table=table,
        description=description,
        columns=columns,
        exclude=exclude,
        where=where,
        weight=weight,
        resources=Resources(threads, memory_limit),
        reporter=Reporter(quiet=quiet, show_sql=show_sql),
        reading=ReadOptions.of(reading),
    ) as job:
        result = _describe(job, target, seed_of(seed))
    return delivery.deliver(result)


def _describe(job: Job, target_name: str | None, seed: int) -> Description:
    scope, targets = job.scope, []
    try:
        column = scope.columns.find(target_name) if target_name else job.guess_target()
        targets = read_targets(scope, [column], _BINS, seed)
    except NoTargetError as refusal:
        scope.engine.reporter.note(str(refusal))
    inputs, skipped = job.inputs([target.column for target in targets])
    target = next((target for target in targets if any(target.weights)), None)
    profile = profile_columns(scope, target, inputs, seed, named=bool(job.wanted))
    profile.skipped |= skipped | ({scope.weight: "the weight"} if scope.weight else {})
    known = {target.column: _target_reading(target) for target in targets}
    readings = [known.get(column) or _reading(column, profile) for column in scope.columns.all]
    row_count = scope.engine.count_rows(scope.rows([]))
    return Description(job.source.name, row_count, readings)


def _target_reading(target: Target) -> Reading:
    goals = zip(target.goals, target.weights, strict=True)
    detail = _examples([f"{goal.label} ({weight:,})" for goal, weight in goals], "goal")
    cuts = [goal.low for goal in target.goals[1:] if goal.kind == "interval"]
    values = [goal.value for goal in target.goals if goal.kind == "value"]
    return Reading(target.column, "target", detail, cuts=cuts, values=values)


def _reading(column: Column, profile: Profile) -> Reading:
    show = column.type.show
    if counts := profile.categorical.get(column):
        values = [condition.value for condition in values_of(column, counts.values)]
        missing = f"; {counts.missing:,} missing" if counts.missing else ""
        detail = _examples(list(map(show, values)), "value") + missing
        return Reading(column, "categorical", detail, values=values)
    if column not in profile.continuous:
        return Reading(column, "ignore", profile.skipped.get(column, "left out by the options"))
    buckets = profile.continuous[column]
    if buckets is None:
        detail = f"cut at {', '.join(map(show, column.cuts))}"
        return Reading(column, "continuous", detail, cuts=column.cuts)
    sampled = " in a sample" if column in profile.scales else ""
    detail = f"{show(buckets.low(0))} to {show(buckets.high(-1))}{sampled}"
    even = [] if column.spec.bins else quantile_cuts(buckets, buckets.depths, _BINS)
    return Reading(column, "continuous", detail, suggested_cuts=even)


def _examples(texts: list[str], noun: str) -> str:
    most = _MAX_EXAMPLE_LENGTH
    shown = [text if len(text) <= most + 10 else f"{text[:most]}..." for text in texts[:_EXAMPLES]]
    rest = ", ..." if len(texts) > _EXAMPLES else ""
    return f"{counted(len(texts), noun)}: {', '.join(shown)}{rest}"

"""`ranges`: optimized ranges of numeric columns."""

import re
from collections.abc import Sequence
from typing import Any, Unpack

from agoal_sql import _settings as check
from agoal_sql._api.results import Delivery, Result
from agoal_sql._api.searching import Job, Names, as_list, open_job
from agoal_sql._columns.description import DescriptionSource
from agoal_sql._columns.target import Target, check_two_goals, read_targets
from agoal_sql._engine.connect import Resources
from agoal_sql._errors import InputError, UsageError
from agoal_sql._limits import MAX_BUCKETS
from agoal_sql._model.column import Column
from agoal_sql._model.run import Run
from agoal_sql._output.destination import Output
from agoal_sql._ranges.finding import find_ranges
from agoal_sql._read_options import ReadKeywords, ReadOptions
from agoal_sql._reporter import Reporter
from agoal_sql._results.range_rows import goal_records, range_rows
from agoal_sql._settings import RangeSettings, Threshold
from agoal_sql._sources.opening import Database

_TARGET_BINS = 3


def ranges(
    source: Any,
    *,
    table: str | None = None,
    target: Names = None,
    goal: Any = None,
    description: DescriptionSource | None = None,
    columns: Names = None,
    exclude: Names = None,
    where: str | None = None,
    weight: str | None = None,
    conclusion: str | None = None,
    given: str | None = None,
    min_support: Threshold = 0.05,
    min_confidence: Threshold | None = "auto",
    buckets: int = 1000,
    exact: bool = False,
    into: Database | None = None,
    save: bool = True,
    format: str | None = None,
    output: Output | None = None,
    top: int | None = None,
    dialect: str = "duckdb",
    engine: str | None = None,
    master: str | None = None,
    threads: int | None = None,
    memory_limit: str | None = None,
    seed: int = 0,
    show_sql: bool = False,
    quiet: bool = False,
    **reading: Unpack[ReadKeywords],
) -> Result:
    """Find, for each numeric column and goal, the ranges of best confidence, support and gain.

    `source` is as for `mine`. The keywords are the options of `agoal-sql ranges`.
    """
    settings = RangeSettings(
        min_support=check.fraction(min_support, "--min-support"),
        min_confidence=check.fraction_or_auto(min_confidence, "--min-confidence"),
        buckets=check.whole_number(buckets, "--buckets", 2, MAX_BUCKETS),
        exact=bool(exact),
        seed=check.seed_of(seed),
    )
    if conclusion is not None and as_list(target):
        raise UsageError("--conclusion stands in place of --target. Give one of them.")
    delivery = Delivery(format, output, source, description, into, top=top, dialect=dialect)
    with open_job(
        source,
        table=table,
        description=description,
        columns=columns,
        exclude=exclude,
        where=where,
        weight=weight,
        into=into,
        save=save,
        engine=engine,
        master=master,
        resources=Resources(threads, memory_limit),
        reporter=Reporter(quiet=quiet, show_sql=show_sql),
        reading=ReadOptions.of(reading),
    ) as job:
        run = _ranges(job, as_list(target), as_list(goal), conclusion, given, settings)
    return delivery.deliver(Result(run, delivery.top, job.saved_in))


def _ranges(
    job: Job,
    target_names: list[str],
    goal_names: list[Any],
    conclusion: str | None,
    given: str | None,
    settings: RangeSettings,
) -> Run:
    scope = job.scope
    narrowed = scope.where(given, "--given")
    if conclusion is not None:
        columns = [scope.written_column(conclusion, "--conclusion")]
    else:
        columns = scope.columns.find_each(target_names) or [job.guess_target()]
    inputs, skipped = _numeric_inputs(job, columns, conclusion)
    targets = _usable(job, read_targets(scope, columns, _TARGET_BINS, settings.seed))
    found = find_ranges(
        narrowed,
        _goals(targets, goal_names),
        inputs,
        settings,
        named=bool(job.wanted),
        is_cheap_to_scan=job.source.is_stored,
    )
    goals = goal_records(found)
    rows, profiles = range_rows(found, goals, given, narrowed.filters[-1] if given else None)
    recorded = check.as_recorded(settings) | {"conclusion": conclusion, "given": given}
    skipped |= found.skipped
    return job.save(
        job.record("ranges", recorded, targets, inputs, skipped, goals, [], rows, profiles)
    )


def _numeric_inputs(
    job: Job, targets: Sequence[Column], conclusion: str | None
) -> tuple[list[Column], dict[Column, str]]:
    usable, skipped = job.inputs(targets)
    code = re.sub(r"'[^']*'", "", conclusion or "")
    for column in usable:
        if not column.type.is_ordered:
            if job.wanted:
                skipped[column] = "not a number or a date"
        elif not job.wanted and column.spec.is_listed:
            skipped[column] = "categorical in the description"
        elif not job.wanted and re.search(rf"(?<!\w){re.escape(column.name)}(?![\w(])", code, re.I):
            skipped[column] = "part of the conclusion"
    inputs = [column for column in usable if column.type.is_ordered and column not in skipped]
    if not inputs:
        raise InputError(
            f"{job.source.name} has no numeric or date column to find ranges in. Check --columns "
            "and --exclude, or look for rules on its other columns with: agoal-sql mine"
        )
    return inputs, skipped


def _usable(job: Job, targets: list[Target]) -> list[Target]:
    """Among many targets, one that cannot be used does not stop the others."""
    usable, refusals = [], []
    for target in targets:
        try:
            check_two_goals(target)
            usable.append(target)
        except InputError as refusal:
            refusals.append(refusal)
    if not usable:
        raise refusals[0]
    for each in refusals:
        job.scope.engine.reporter.warn(str(each))
    return usable


def _goals(targets: list[Target], names: list[Any]) -> list[tuple[Target, list[int]]]:
    """A name from --goal must fit at least one target."""
    if not names:
        return [
            (
                t,
                [t.find_goal(True)]
                if t.column.type.family == "boolean"
                else [*range(len(t.goals))],
            )
            for t in targets
        ]
    chosen: list[set[int]] = [set() for _ in targets]
    for name in names:
        refusals = []
        for target, goals in zip(targets, chosen, strict=True):
            try:
                goals.add(target.find_goal(name))
            except InputError as refusal:
                refusals.append(refusal)
        if len(refusals) == len(targets):
            raise refusals[0]
    return [(target, sorted(goals)) for target, goals in zip(targets, chosen, strict=True) if goals]

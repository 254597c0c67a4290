"""The steps of `ranges` on targets."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from agoal_sql._columns.scope import Scope
from agoal_sql._errors import InputError
from agoal_sql._jobs.job import Findings, Job
from agoal_sql._jobs.targets import as_outcome, choose_goals, target_columns, usable_targets
from agoal_sql._model.column import Column
from agoal_sql._model.kinds.ranges import RangeRun
from agoal_sql._model.options import RangeOptions
from agoal_sql._model.run import Run
from agoal_sql._ranges.finding import find_ranges
from agoal_sql._ranges.range_rows import goal_records, range_rows


def run_ranges(
    job: Job, target_names: list[str], goal_names: list[Any], options: RangeOptions
) -> Run:
    narrowed, given_sql = narrow_to_given(job, options.given)
    columns = target_columns(job, target_names, options.conclusion)
    inputs, skipped = ordered_inputs(job, columns)
    targets = usable_targets(job, columns, options.seed)
    found = find_ranges(
        narrowed,
        choose_goals(targets, goal_names),
        inputs,
        options,
        named=bool(job.wanted),
        is_cheap_to_scan=job.source.is_stored,
    )
    goals = goal_records(found)
    rows, profiles = range_rows(found, goals, options.given, given_sql)
    findings = Findings(
        outcomes=[as_outcome(target) for target in targets],
        inputs=inputs,
        skipped=skipped | found.skipped,
        goals=goals,
        rows=rows,
        side_tables={"profiles": profiles},
    )
    return job.finish(RangeRun, options, findings)


def narrow_to_given(job: Job, given: str | None) -> tuple[Scope, str | None]:
    """The rows that meet --given, and its SQL."""
    if given is None:
        return job.scope, None
    sql = job.written_column(given, "--given").source_sql
    return replace(job.scope, filters=(*job.scope.filters, sql)), sql


def ordered_inputs(job: Job, outcomes: Sequence[Column]) -> tuple[list[Column], dict[Column, str]]:
    """As `Job.inputs`, for numbers and dates only."""
    usable, skipped = job.inputs(outcomes)
    for column in usable:
        if not column.type.is_ordered:
            if job.wanted:
                skipped[column] = "not a number or a date"
        elif not job.wanted and column.spec.is_listed:
            skipped[column] = "categorical in the description"
    inputs = [column for column in usable if column.type.is_ordered and column not in skipped]
    if not inputs:
        raise InputError(
            f"{job.source.name} has no numeric or date column to find ranges in. Check --columns "
            "and --exclude, or look for rules on its other columns with: agoal-sql mine"
        )
    return inputs, skipped

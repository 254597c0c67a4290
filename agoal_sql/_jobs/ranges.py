"""The steps of `ranges` on targets, and on an amount."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from agoal_sql._columns.amount import read_amount
from agoal_sql._columns.scope import Scope
from agoal_sql._errors import InputError, UsageError
from agoal_sql._jobs.job import Findings, Job, Outcome
from agoal_sql._jobs.targets import (
    amount_column,
    as_outcome,
    choose_goals,
    target_columns,
    usable_targets,
)
from agoal_sql._model.column import Column
from agoal_sql._model.kinds.amount_run import HIGH, LOW, amount_goals
from agoal_sql._model.kinds.mean_ranges import MeanRangeRun
from agoal_sql._model.kinds.ranges import RangeRun
from agoal_sql._model.options import RangeOptions
from agoal_sql._model.run import Run
from agoal_sql._ranges.goal_ranges import find_goal_ranges
from agoal_sql._ranges.mean_ranges import find_mean_ranges
from agoal_sql._ranges.range_rows import Given, RangeTables
from agoal_sql._ranges.search import ColumnSearch


def check_thresholds(options: RangeOptions) -> None:
    """Refuses a threshold that would be ignored."""
    if options.mean is not None and options.min_confidence is not None:
        raise UsageError(
            "--min-confidence has no meaning for a mean. Use --min-mean or --max-mean."
        )
    for goal, flag in ((HIGH, "--min-mean"), (LOW, "--max-mean")):
        if options.mean_threshold(goal) is None:
            continue
        if options.mean is None:
            raise UsageError(f"{flag} needs an amount. Name its column with --mean.")
        if goal not in amount_goals(options.goal):
            raise UsageError(f"{flag} is for a {goal} mean, which --goal leaves out. Drop one.")


def run_ranges(
    job: Job, target_names: list[str], goal_names: list[Any], options: RangeOptions
) -> Run:
    narrowed, given = _narrowed(job, options.given)
    columns = target_columns(job, target_names, options.conclusion)
    search, skipped = _column_search(job, narrowed, columns, options)
    targets = usable_targets(job, columns, options.seed)
    tables = find_goal_ranges(search, choose_goals(targets, goal_names), given)
    outcomes = [as_outcome(target) for target in targets]
    return _finish(job, RangeRun, search, outcomes, skipped, tables)


def run_mean_ranges(job: Job, name: str, options: RangeOptions) -> Run:
    narrowed, given = _narrowed(job, options.given)
    column = amount_column(job, name)
    amount = read_amount(job.scope, column, options.seed)
    search, skipped = _column_search(job, narrowed, [column], replace(options, mean=column.name))
    tables = find_mean_ranges(search, amount, amount_goals(options.goal), given)
    outcomes = [Outcome(column, amount.missing > 0)]
    return _finish(job, MeanRangeRun, search, outcomes, skipped, tables)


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
        elif not job.wanted and column.spec.is_listed and not column.spec.ordered:
            skipped[column] = "categorical in the description"
    inputs = [column for column in usable if column.type.is_ordered and column not in skipped]
    if not inputs:
        raise InputError(
            f"{job.source.name} has no numeric or date column to find ranges in. Check --columns "
            "and --exclude, or look for rules on its other columns with: agoal-sql mine"
        )
    return inputs, skipped


def _narrowed(job: Job, written: str | None) -> tuple[Scope, Given | None]:
    scope, sql = narrow_to_given(job, written)
    return scope, Given(written, sql) if written and sql else None


def _column_search(
    job: Job, scope: Scope, outcomes: Sequence[Column], options: RangeOptions
) -> tuple[ColumnSearch, dict[Column, str]]:
    inputs, skipped = ordered_inputs(job, outcomes)
    search = ColumnSearch(scope, inputs, options, are_named=bool(job.wanted))
    return search, skipped


def _finish(
    job: Job,
    run_type: type[Run],
    search: ColumnSearch,
    outcomes: Sequence[Outcome],
    skipped: dict[Column, str],
    tables: RangeTables,
) -> Run:
    findings = Findings(
        outcomes=outcomes,
        inputs=search.columns,
        skipped=skipped | tables.skipped,
        goals=tables.goals,
        rows=tables.rows,
        side_tables=dict.fromkeys(run_type.side_table_names, tables.profiles),
    )
    return job.finish(run_type, search.options, findings)

"""Settles which outcome a search is about."""

import re
import shlex
from dataclasses import fields, replace
from typing import Any

from agoal_sql._columns.target import Target, check_two_goals, read_targets
from agoal_sql._columns.target_guess import guess_target
from agoal_sql._errors import InputError, UsageError
from agoal_sql._jobs.job import Job, Outcome
from agoal_sql._limits import DEFAULT_BINS
from agoal_sql._model.column import Column
from agoal_sql._model.kinds.goal_run import GoalRun
from agoal_sql._model.options import GOAL_ONLY_OPTIONS, MineOptions
from agoal_sql._model.run import Run
from agoal_sql._store.migrations import FORMAT_VERSION
from agoal_sql._store.runs import RunEntry, list_runs, read_run

_COMPARISON = re.compile(
    r"[<>=]|\s(is (not )?(null|true|false)|in ?\(|i?like '|between .+ and )", re.I
)


def check_one_outcome(target_names: list[str], conclusion: str | None, mean: str | None) -> None:
    options = {"--target": target_names or None, "--conclusion": conclusion, "--mean": mean}
    given = [flag for flag, value in options.items() if value is not None]
    if len(given) > 1:
        raise UsageError(f"{given[1]} stands in place of {given[0]}. Give one of them.")


def target_columns(job: Job, names: list[str], conclusion: str | None) -> list[Column]:
    """Those that the user named or wrote, or else a guess."""
    if conclusion is not None:
        return [job.written_column(conclusion, "--conclusion")]
    try:
        return job.scope.columns.find_each(names) or [_guess(job)]
    except InputError:
        _refuse_condition_as_target(job, names)
        raise


def _refuse_condition_as_target(job: Job, names: list[str]) -> None:
    columns = {column.name.strip().casefold() for column in job.scope.columns.all}
    for name in map(str, names):
        if name.strip().casefold() not in columns and _COMPARISON.search(name):
            raise UsageError(
                f'--target takes the name of a column, and {job.source.name} has no "{name}". '
                f"For a condition as the goal, use: --conclusion {shlex.quote(name)}"
            ) from None


def amount_column(job: Job, name: str) -> Column:
    """A special value is no amount, so its rows are left out as those without one are."""
    column = job.scope.columns.find(name)
    if column.special:
        column = job.scope.columns.all[column.position] = column.with_special_as_missing()
    return column


def as_outcome(target: Target) -> Outcome:
    return Outcome(target.column, target.missing > 0, target.goals)


def _guess(job: Job) -> Column:
    store, last = job.source.store, None
    if store and store.version <= FORMAT_VERSION:
        earlier = (run for run in list_runs(store) if run.source_table == job.source.name)
        last = next((run for run in earlier if _has_goals(run)), None)
    column = guess_target(job.scope, last.target_column if last else None)
    if store and last and column.name == last.target_column and not column.spec.describes_goals:
        column = _with_goals_of(read_run(store, last), column)
        job.scope.columns.all[column.position] = column
    return column


def _has_goals(run: RunEntry) -> bool:
    return run.target_column is not None and issubclass(run.run_type, GoalRun)


def _with_goals_of(run: Run, column: Column) -> Column:
    """A target that is taken from the last run keeps that run's cuts, labels and missing values."""
    [record] = [each for each in run.targets if each.name == column.name]
    if record.type != column.type.name:
        return column
    goals = [goal for goal in run.definitions if goal.attribute == column.name]
    labelled = [goal for goal in goals if goal.name is not None]
    spec = replace(
        column.spec,
        full_name=column.spec.full_name or record.full_name,
        missing=tuple(dict.fromkeys([*column.spec.missing, *record.missing])),
        special=column.spec.special or tuple(record.special),
        cuts=tuple(goal.low for goal in goals if goal.low is not None) or None,
        values=tuple(goal.value for goal in labelled if goal.value is not None) or None,
        labels=tuple(goal.label for goal in labelled) or None,
    )
    return replace(column, spec=spec)


def usable_targets(job: Job, columns: list[Column], seed: int) -> list[Target]:
    """Among many targets, one that cannot be used does not stop the others."""
    usable, refusals = [], []
    for target in read_targets(job.scope, columns, DEFAULT_BINS, seed):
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


def choose_goals(targets: list[Target], names: list[Any]) -> list[tuple[Target, list[int]]]:
    """A name from --goal must fit at least one target. Of a Boolean, true is the default."""
    if not names:
        return [(target, _default_goals(target)) for target in targets]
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


def _default_goals(target: Target) -> list[int]:
    if target.column.type.family == "boolean":
        return [target.find_goal(True)]
    return list(range(len(target.goals)))


def check_mean_options(options: MineOptions) -> None:
    for field in fields(options):
        if field.name in GOAL_ONLY_OPTIONS and getattr(options, field.name) != field.default:
            flag = "--" + field.name.replace("_", "-")
            raise UsageError(f"{flag} has no meaning for a mean. Leave it out, or use --target.")
    if not options.refine:
        raise UsageError("--no-refine has no meaning for a mean, whose rules are all refined.")

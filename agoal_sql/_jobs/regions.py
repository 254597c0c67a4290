"""The steps of `regions`."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from agoal_sql._columns.buckets import Buckets
from agoal_sql._columns.scope import Scope
from agoal_sql._columns.target import Target
from agoal_sql._errors import InputError, UsageError
from agoal_sql._jobs.job import Findings, Job
from agoal_sql._jobs.ranges import narrow_to_given, ordered_inputs
from agoal_sql._jobs.targets import as_outcome, choose_goals, target_columns, usable_targets
from agoal_sql._model.column import Column
from agoal_sql._model.kinds.regions import RegionOptions, RegionRun
from agoal_sql._model.run import Run
from agoal_sql._regions.distributions import read_distributions, why_unusable
from agoal_sql._regions.goals import region_goals
from agoal_sql._regions.pairs import (
    Pair,
    PairNames,
    check_grid_size,
    check_screening_size,
    find_pairs,
)
from agoal_sql._regions.region_rows import grid_rows, region_rows
from agoal_sql._regions.search import RegionSearch
from agoal_sql._regions.shapes import MAX_DEFAULT_BUCKETS
from agoal_sql._text import listed


def run_regions(
    job: Job,
    target_names: list[str],
    goal_names: list[Any],
    pair_names: PairNames,
    options: RegionOptions,
) -> Run:
    pairs = find_pairs(pair_names, job.scope.columns)
    options = replace(options, pair=tuple(f"{x.name},{y.name}" for x, y in pairs))
    max_buckets = options.buckets or MAX_DEFAULT_BUCKETS
    check_grid_size(len(pairs), max_buckets)
    job.hold_out(options.holdout, options.seed)
    scope, _ = narrow_to_given(job, options.given)
    columns = target_columns(job, target_names, options.conclusion)
    inputs, skipped = _inputs(job, columns, pairs)
    targets = usable_targets(job, columns, options.seed)
    chosen = choose_goals(targets, goal_names)
    by_target = [(target, region_goals(job.scope, target, ids, options)) for target, ids in chosen]

    read, labels = read_distributions(
        _with_target(scope, targets),
        inputs,
        max_buckets,
        options.seed,
        outcome=targets[0].column,
        named=bool(pairs or job.wanted),
    )
    distributions, unusable = _sort_out(job, read, labels, pairs)
    search = RegionSearch(scope, distributions, pairs, options)
    searched = [grid for target, goals in by_target for grid in search.run(target, goals)]

    goals = [goal for _, its_goals in by_target for goal in its_goals]
    given = job.written_column(options.given, "--given") if options.given else None
    # Every goal of a target counts, asked for or not, so that --goal changes no number.
    possible_goals = sum(len(target.goals) for target, _ in chosen)
    findings = Findings(
        outcomes=[as_outcome(target) for target in targets],
        inputs=inputs,
        skipped=skipped | unusable,
        goals=[goal.record for goal in goals],
        rows=region_rows(search, searched, goals, given, possible_goals),
        side_tables={"grids": grid_rows(searched, goals)},
    )
    return job.finish(RegionRun, options, findings)


def _inputs(
    job: Job, outcomes: Sequence[Column], pairs: Sequence[Pair]
) -> tuple[list[Column], dict[Column, str]]:
    if not pairs:
        inputs, skipped = ordered_inputs(job, outcomes)
        check_screening_size(len(inputs), job.source.name)
        return inputs, skipped
    named = list(dict.fromkeys(column for pair in pairs for column in pair))
    for column in named:
        conflicts = {
            "is the target": column in outcomes,
            "is the weight": column is job.scope.weight,
            "--exclude leaves out": column in job.excluded,
            "--columns leaves out": bool(job.wanted) and column not in job.wanted,
        }
        for conflict in (words for words, holds in conflicts.items() if holds):
            raise UsageError(f'--pair names "{column.name}", which {conflict}. Name another.')
    return named, {}


def _with_target(scope: Scope, targets: Sequence[Target]) -> Scope:
    """Without the rows that lack the target, where there is only one."""
    if len(targets) > 1 or not targets[0].missing:
        return scope
    column = targets[0].column
    return replace(scope, filters=(*scope.filters, column.is_present(column.source_sql)))


def _sort_out(
    job: Job, distributions: dict[Column, Buckets], labels: dict[Column, str], pairs: Sequence[Pair]
) -> tuple[dict[Column, Buckets], dict[Column, str]]:
    """The columns that can be an axis, and why the others cannot. `labels` are IDs and codes."""
    if not any(map(len, distributions.values())):
        raise InputError(
            "No numeric column has a value in the chosen rows. Loosen --given or --where."
        )
    usable, unusable = {}, {}
    for column, distribution in distributions.items():
        reason = labels.get(column) or why_unusable(distribution)
        if reason is None:
            usable[column] = distribution
        elif pairs:
            raise InputError(
                f'--pair cannot use "{column.name}": {reason}. Name another column, or loosen '
                "--given or --where."
            )
        else:
            unusable[column] = reason
    if len(usable) < 2:
        has = f"only {listed(column.name for column in usable)}" if usable else "none"
        raise InputError(
            f"A region needs two numeric or date columns that vary, and {job.source.name} has "
            f"{has}. Check --columns and --exclude; for one column, use: agoal-sql ranges"
        )
    return usable, unusable

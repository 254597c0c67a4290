"""The steps of `describe`."""

from agoal_sql._columns.cuts import quantile_cuts
from agoal_sql._columns.profile import Profile, profile_columns
from agoal_sql._columns.target import Target, read_targets
from agoal_sql._columns.target_guess import NoTargetError
from agoal_sql._jobs.job import Job
from agoal_sql._jobs.targets import target_columns
from agoal_sql._limits import DEFAULT_BINS
from agoal_sql._model.column import Column
from agoal_sql._model.conditions import Interval, values_of
from agoal_sql._output.description_file import DescribedColumn
from agoal_sql._text import counted

_EXAMPLES = 5
_MAX_EXAMPLE_LENGTH = 30


def describe_columns(job: Job, target_names: list[str], seed: int) -> list[DescribedColumn]:
    scope, targets = job.scope, []
    try:
        targets = read_targets(scope, target_columns(job, target_names, None), DEFAULT_BINS, seed)
    except NoTargetError as refusal:
        scope.engine.reporter.note(str(refusal))
    inputs, skipped = job.inputs([target.column for target in targets])
    target = next((target for target in targets if any(target.weights)), None)
    profile = profile_columns(scope, target, inputs, seed, named=bool(job.wanted))
    profile.skipped |= skipped | ({scope.weight: "the weight"} if scope.weight else {})
    known = {target.column: _described_target(target) for target in targets}
    return [known.get(column) or _described_input(column, profile) for column in scope.columns.all]


def _described_target(target: Target) -> DescribedColumn:
    goals = zip(target.goals, target.weights, strict=True)
    detail = _examples([f"{goal.label} ({weight:,})" for goal, weight in goals], "goal")
    cuts = [goal.low for goal in target.goals[1:] if isinstance(goal, Interval)]
    values = [value for goal in target.goals for value in goal.named_values]
    column, is_binned = target.column, isinstance(target.goals[0], Interval)
    if is_binned:
        return DescribedColumn(column, "target", detail, cuts=cuts)
    return DescribedColumn(column, "target", detail, values=values, is_ordered=column.spec.ordered)


def _described_input(column: Column, profile: Profile) -> DescribedColumn:
    show = column.type.show
    special = f"; special: {', '.join(map(show, column.special))}" if column.special else ""
    if counts := profile.categorical.get(column):
        values = [condition.value for condition in values_of(column, counts.values)]
        missing = f"; {counts.missing:,} missing" if counts.missing else ""
        noun = "ordered value" if column.spec.ordered else "value"
        detail = _examples(list(map(show, values)), noun) + special + missing
        is_ordered = profile.has_order(column)
        return DescribedColumn(column, "categorical", detail, values=values, is_ordered=is_ordered)
    if column not in profile.continuous:
        return DescribedColumn(
            column, "ignore", profile.skipped.get(column, "left out by the options")
        )
    buckets = profile.continuous[column]
    if buckets is None:
        detail = f"cut at {', '.join(map(show, column.cuts))}{special}"
        return DescribedColumn(column, "continuous", detail, cuts=column.cuts)
    sampled = " in a sample" if column in profile.scales else ""
    detail = f"{show(buckets.low(0))} to {show(buckets.high(-1))}{sampled}{special}"
    even = [] if column.spec.bins else quantile_cuts(buckets, buckets.depths, DEFAULT_BINS)
    return DescribedColumn(column, "continuous", detail, suggested_cuts=even)


def _examples(texts: list[str], noun: str) -> str:
    most = _MAX_EXAMPLE_LENGTH
    shown = [text if len(text) <= most + 10 else f"{text[:most]}..." for text in texts[:_EXAMPLES]]
    rest = ", ..." if len(texts) > _EXAMPLES else ""
    return f"{counted(len(texts), noun)}: {', '.join(shown)}{rest}"

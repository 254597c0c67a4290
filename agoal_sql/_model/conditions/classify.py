"""One SQL expression that tells which of several conditions a row meets."""

from collections.abc import Callable, Sequence

from agoal_sql._model.conditions.base import Condition
from agoal_sql._model.conditions.intervals import Interval
from agoal_sql._model.conditions.values import Equals, Missing

# From the positions of the conditions that a row meets, SQL for what the expression gives.
Outcome = Callable[[list[int]], str]


def classifiable_groups(conditions: Sequence[Condition]) -> list[list[int]]:
    """The conditions' positions, in groups that `classify` can take."""

    def go_together(first: Condition, second: Condition) -> bool:
        if first.column is not second.column:
            return False
        if isinstance(first, Interval) or isinstance(second, Interval):
            return all(isinstance(c, Interval | Missing) or c.is_special for c in (first, second))
        return not first.overlaps(second)

    groups: list[list[int]] = []
    for position, condition in enumerate(conditions):
        fitting = (g for g in groups if all(go_together(conditions[i], condition) for i in g))
        if group := next(fitting, None):
            group.append(position)
        else:
            groups.append([position])
    return groups


def classify(conditions: Sequence[Condition], x: str, outcome: Outcome) -> str:
    """The conditions are of one column. No two overlap, unless both are intervals."""
    if any(isinstance(condition, Interval) for condition in conditions):
        return _by_cell(conditions, x, outcome)
    nothing = outcome([])
    branches = [(each.test(x), outcome([position])) for position, each in enumerate(conditions)]
    return str(conditions[0].column.sql.first_of(branches, nothing))


def _by_cell(conditions: Sequence[Condition], x: str, outcome: Outcome) -> str:
    """The intervals' ends cut the column into cells, and one chain of comparisons finds a row's."""
    column, sql = conditions[0].column, conditions[0].column.sql
    intervals = {i: each for i, each in enumerate(conditions) if isinstance(each, Interval)}
    cuts = sorted({end for each in intervals.values() for end in (each.low, each.high)} - {None})
    cells = [
        outcome([i for i, each in intervals.items() if each.low is None]),
        *(outcome([i for i, each in intervals.items() if each.spans(cut)]) for cut in cuts),
    ]
    below = [
        (sql.below(x, column.literal(cut)), cell) for cut, cell in zip(cuts, cells, strict=False)
    ]
    missing = [i for i, each in enumerate(conditions) if isinstance(each, Missing)]
    is_missing, otherwise = [(column.is_missing(x), outcome(missing))], cells[-1]
    if column.sorts_nan_last(x) and not column.missing:
        branches = [*below, (column.is_on_scale(x), otherwise)]
        otherwise = outcome(missing)
    elif column.missing or column.type.family == "float":
        branches = is_missing + below
    else:
        branches = below + is_missing  # NULL fails every comparison, and is the rarer.
    special = [
        (
            Equals(column=column, value=key).test(x),
            outcome([i for i, each in enumerate(conditions) if each.named_values == (key,)]),
        )
        for key in column.special
    ]
    return str(sql.first_of(special + branches, otherwise))

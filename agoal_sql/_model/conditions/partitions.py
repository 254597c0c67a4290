"""The conditions that share a column's rows out among them: its bins, or its values."""

from collections.abc import Sequence
from contextlib import suppress

from agoal_sql._model.column import Column
from agoal_sql._model.column_spec import mistake
from agoal_sql._model.conditions.base import Condition
from agoal_sql._model.conditions.intervals import Interval
from agoal_sql._model.conditions.values import Equals, Missing
from agoal_sql._model.types import Key
from agoal_sql._text import find_name


def bins_between(column: Column, cuts: Sequence[Key]) -> list[Interval]:
    """The intervals that cuts make, with the description's labels where they fit."""
    ends = [None, *cuts, None]
    count = len(cuts) + 1
    labels = column.spec.labels if len(column.spec.labels or ()) == count else None
    return [
        Interval(
            column=column,
            code=f"{column.code_prefix}{index}",
            low=ends[index],
            high=ends[index + 1],
            name=labels[index] if labels else None,
            choices=count + 1 + len(column.special),
        )
        for index in range(count)
    ]


def values_of(column: Column, values: Sequence[Key]) -> list[Equals]:
    """One condition per value: the description's values in their order, then the rest sorted."""
    listed = column.listed_values
    labels = dict(zip(listed, column.spec.labels or (), strict=False))
    unlisted = sorted(set(values).difference(listed))
    if clashes := set(labels.values()).intersection(map(column.type.show, unlisted)):
        raise mistake(
            column.name,
            "labels",
            f'has "{min(clashes)}", which is also another value of the column, so the two could '
            "not be told apart. Choose another label, or list and label that value too.",
        )
    return [
        Equals(
            column=column,
            code=f"{column.code_prefix}{index}",
            value=value,
            name=labels.get(value),
            choices=len(listed) + len(unlisted) + 1,
        )
        for index, value in enumerate([*listed, *unlisted])
    ]


def special_in(column: Column, choices: float = 1) -> list[Equals]:
    """What a binned column has beside its bins and `is missing`."""
    prefix = column.code_prefix.rstrip("_")
    return [
        Equals(column=column, code=f"{prefix}_S{index}", value=value, choices=choices)
        for index, value in enumerate(column.special)
    ]


def missing_in(column: Column, choices: float = 1) -> Missing:
    return Missing(column=column, code=f"{column.code_prefix.rstrip('_')}_NA", choices=choices)


def find_goal(wanted: object, goals: Sequence[Condition]) -> int:
    """The position of a target's goal, by its label, its value or its code."""
    text = str(wanted).lower() if isinstance(wanted, bool) else str(wanted)
    column, labels = goals[0].column, [goal.label for goal in goals]
    if text not in labels:
        with suppress(ValueError):
            return [goal.named_values for goal in goals].index((column.type.parse(text),))
        with suppress(ValueError):
            return [goal.code for goal in goals].index(text)
    return labels.index(find_name(text, labels, "goal", f'the target "{column.name}"'))

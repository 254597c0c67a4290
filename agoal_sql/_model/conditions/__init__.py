"""One class per kind of condition. Each knows its SQL, its words and its stored form."""

from agoal_sql._model.column import Column
from agoal_sql._model.conditions.base import Condition, ConditionRecord
from agoal_sql._model.conditions.classify import classifiable_groups, classify
from agoal_sql._model.conditions.date_parts import DatePart
from agoal_sql._model.conditions.intervals import Bounded, Interval, Range
from agoal_sql._model.conditions.partitions import (
    bins_between,
    find_goal,
    missing_in,
    special_in,
    values_of,
)
from agoal_sql._model.conditions.values import Equals, Missing, NoneOf, OneOf, OrderedValues

__all__ = [
    "Bounded",
    "Condition",
    "ConditionRecord",
    "DatePart",
    "Equals",
    "Interval",
    "Missing",
    "NoneOf",
    "OneOf",
    "OrderedValues",
    "Range",
    "bins_between",
    "classifiable_groups",
    "classify",
    "find_goal",
    "missing_in",
    "restore",
    "special_in",
    "values_of",
]

_CLASSES: list[type[Condition]] = [
    Missing,
    Equals,
    OneOf,
    NoneOf,
    OrderedValues,
    Interval,
    Range,
    DatePart,
]
_BY_KIND = {each.kind: each for each in _CLASSES}


def restore(record: ConditionRecord, column: Column) -> Condition:
    """The stored condition on a column, which may be of another table or in another dialect."""
    return _BY_KIND[record.kind].from_record(record, column)

"""A test on one column: a value, an interval, or being missing. Goals are conditions too."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Literal

from agoal_sql._model.column import Column
from agoal_sql._model.types import Key

Kind = Literal["value", "interval", "range", "missing"]

_PLAIN_VALUE = re.compile(r"-?\w([\w ./()+-]*[\w)+.])?")


@dataclass(frozen=True, eq=False)
class Condition:
    """An interval is `low <= x < high`, with None for an open end; a range includes `high`."""

    column: Column
    kind: Kind
    code: str = ""
    value: Key = None
    low: Key = None
    high: Key = None
    name: str | None = None  # The description's label.
    # How many conditions of its column this one was picked from, for the correction of p-values.
    choices: float = 1.0

    @property
    def words(self) -> str:
        """The condition for people. It selects the same rows as its predicate."""
        column, show = self.column.name, self.column.type.show
        if self.kind == "missing":
            return f"{column} is missing"
        if self.kind == "value" or self._spans_one_value:
            text = show(self.value if self.kind == "value" else self.low)
            if self.column.type.family == "text" and (
                " and " in text or not _PLAIN_VALUE.fullmatch(text)
            ):
                text = '"' + text.replace('"', '""') + '"'
            words = f"{column} = {text}"
        elif self.high is None:
            words = f"{column} is present" if self.low is None else f"{column} >= {show(self.low)}"
        else:
            words = f"{column} {'<=' if self.kind == 'range' else '<'} {show(self.high)}"
            words = words if self.low is None else f"{show(self.low)} <= {words}"
        return f"{words} ({self.name})" if self.name else words

    @property
    def _spans_one_value(self) -> bool:
        if self.low is None or self.kind == "range":
            return self.low is not None and bool(self.low == self.high)
        is_whole = self.column.type.family == "integer" and isinstance(self.low, int)
        return is_whole and bool(self.high == self.low + 1)

    @property
    def label(self) -> str:
        """What its rows are called: a goal's name, and a cell of the binned view."""
        if self.name is None and self.kind == "value":
            return self.column.type.show(self.value)
        return self.words if self.name is None else self.name

    @property
    def predicate(self) -> str:
        return self.test(self.column.source_sql)

    @property
    def portable(self) -> "Condition":
        column = self.column.portable
        return self if column is self.column else replace(self, column=column)

    def test(self, x: str) -> str:
        column = self.column
        if self.kind == "missing":
            return column.is_missing(x)
        if self.kind == "value":
            return str(column.sql.equals(x, column.literal(self.value)))
        low, high = (None if end is None else column.literal(end) for end in (self.low, self.high))
        declared = [column.literal(key) for key in column.missing if self.spans(key)]
        has_nan = column.type.family == "float"
        return str(column.sql.interval(x, low, high, self.kind == "range", has_nan, declared))

    def spans(self, key: Key) -> bool:
        if self.kind not in ("interval", "range") or (self.low is not None and key < self.low):
            return False
        return self.high is None or key < self.high or (self.kind == "range" and key == self.high)


def bins_between(column: Column, cuts: Sequence[Key]) -> list[Condition]:
    """The intervals that cuts make, with the description's labels where they fit."""
    ends = [None, *cuts, None]
    count = len(cuts) + 1
    labels = column.spec.labels if len(column.spec.labels or ()) == count else None
    return [
        Condition(
            column,
            "interval",
            f"{column.code_prefix}{index}",
            low=ends[index],
            high=ends[index + 1],
            name=labels[index] if labels else None,
            choices=count + 1,
        )
        for index in range(count)
    ]


def values_of(column: Column, values: Sequence[Key]) -> list[Condition]:
    """One condition per value: the description's values in their order, then the rest sorted."""
    listed = column.listed_values
    labels = dict(zip(listed, column.spec.labels or (), strict=False))
    ordered = [*listed, *sorted(set(values).difference(listed))]
    return [
        Condition(
            column,
            "value",
            f"{column.code_prefix}{index}",
            value=value,
            name=labels.get(value),
            choices=len(ordered) + 1,
        )
        for index, value in enumerate(ordered)
    ]


def closed_range(column: Column, low: str, high: str) -> Condition:
    """From stored ends."""
    return Condition(
        column, "range", low=column.type.parse(low), high=column.type.parse(high, up=False)
    )


def missing_in(column: Column, choices: float) -> Condition:
    code = f"{column.code_prefix.rstrip('_')}_NA"
    return Condition(column, "missing", code, choices=choices)


def classify(conditions: Sequence[Condition], x: str, result: Callable[[list[int]], str]) -> str:
    """SQL that gives `result(positions)`, for the positions of the conditions that a row meets.

    The conditions are those of one column. Intervals may overlap: their ends cut the column into
    cells, and one chain of comparisons finds the cell.
    """
    column, sql = conditions[0].column, conditions[0].column.sql
    nothing = result([])
    missing = result([i for i, each in enumerate(conditions) if each.kind == "missing"])
    intervals = [(i, each) for i, each in enumerate(conditions) if each.kind == "interval"]
    if not intervals:
        branches = [
            (each.test(x), result([i])) for i, each in enumerate(conditions) if each.kind == "value"
        ]
        last = [(column.is_missing(x), missing)] if missing != nothing else []
        return str(sql.first_of(branches + last, nothing))
    cuts = sorted({end for _, each in intervals for end in (each.low, each.high)} - {None})
    cells = [
        result([i for i, each in intervals if each.low is None]),
        *(result([i for i, each in intervals if each.spans(cut)]) for cut in cuts),
    ]
    below = [
        (sql.below(x, column.literal(cut)), cell) for cut, cell in zip(cuts, cells, strict=False)
    ]
    # NULL and NaN fail every comparison, so only declared missing values need testing first.
    is_missing = [(column.is_missing(x), missing)]
    return str(
        sql.first_of(is_missing + below if column.missing else below + is_missing, cells[-1])
    )

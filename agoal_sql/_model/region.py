"""A region of two ordered columns, as strips side by side. A rectangle is one strip."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from agoal_sql._model.column import Column
from agoal_sql._model.conditions import Condition, Interval
from agoal_sql._model.premise import ColumnFinder, Premise
from agoal_sql._value_type import value_type

# The columns in which a run keeps its strips' ends, as lists of exact text.
STRIP_ENDS = ("x_lows", "x_highs", "y_lows", "y_highs")
_MAX_STRIPS_IN_WORDS = 4


class Strip(NamedTuple):
    x: Interval
    y: Interval


@value_type
class Region(Premise):
    strips: tuple[Strip, ...]  # From low x to high, without a gap.
    given: Column | None = None  # A Boolean column that must hold too.

    @classmethod
    def from_row(
        cls, row: Mapping[str, Any], finder: ColumnFinder, given: Column | None = None
    ) -> "Region":
        x, y = finder.column(row["x_attribute"]), finder.column(row["y_attribute"])
        ends = zip(*(row[name] for name in STRIP_ENDS), strict=True)
        return cls(
            tuple(
                Strip(_interval(x, x_low, x_high), _interval(y, y_low, y_high))
                for x_low, x_high, y_low, y_high in ends
            ),
            given,
        )

    def stored_ends(self) -> dict[str, list[str | None]]:
        ends: dict[str, list[str | None]] = {name: [] for name in STRIP_ENDS}
        for strip in self.strips:
            for axis, interval in strip._asdict().items():
                record = interval.to_record()
                ends[f"{axis}_lows"].append(record.low)
                ends[f"{axis}_highs"].append(record.high)
        return ends

    @property
    def columns(self) -> list[Column]:
        return [each.column for each in self.strips[0]] + ([self.given] if self.given else [])

    @property
    def conditions(self) -> tuple[Condition, ...]:
        """The sides of the least rectangle that holds it."""
        first, last = self.strips[0], self.strips[-1]
        lows: list[Any] = [strip.y.low for strip in self.strips]
        highs: list[Any] = [strip.y.high for strip in self.strips]
        return (
            Interval(column=first.x.column, low=first.x.low, high=last.x.high),
            Interval(
                column=first.y.column,
                low=None if None in lows else min(lows),
                high=None if None in highs else max(highs),
            ),
        )

    @property
    def phrases(self) -> list[str]:
        """Without --given. They select the same rows as the SQL, or else name no bound at all."""
        x, y = self.strips[0]
        if len(self.strips) == 1:
            return [x.words, f"and {y.words}"]
        if len(self.strips) > _MAX_STRIPS_IN_WORDS:
            pair = f"({x.column.name}, {y.column.name})"
            return [f"{pair} in a connected region of {len(self.strips)} strips"]
        first, *others = (f"({strip.x.words} and {strip.y.words})" for strip in self.strips)
        return [first, *(f"or {strip}" for strip in others)]

    @property
    def words(self) -> str:
        words = " ".join(self.phrases)
        if self.given is None:
            return words
        return f"{words if len(self.strips) == 1 else f'({words})'} and ({self.given.name})"

    def _sql(self, spell: Callable[[Column], str]) -> str:
        strips = [[each.test(spell(each.column)) for each in strip] for strip in self.strips]
        also = [spell(self.given)] if self.given else []
        return str(self.columns[0].dialect.macros("regions/tests").in_strips(strips, also))


def _interval(column: Column, low: str | None, high: str | None) -> Interval:
    start, stop = (None if end is None else column.type.parse(end) for end in (low, high))
    return Interval(column=column, low=start, high=stop)

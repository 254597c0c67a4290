"""Features: the ways in which a column's rows are sorted into a few cells.

A column is one feature, and a date has one more for each of its parts. Cells are numbered from 0,
and a last one, numbered `size`, holds the rows that have no value.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import ClassVar

from agoal_sql._model.column import Column
from agoal_sql._model.conditions import (
    Condition,
    DatePart,
    Equals,
    Interval,
    NoneOf,
    OneOf,
    OrderedValues,
    Range,
    bins_between,
    missing_in,
)
from agoal_sql._model.conditions.date_parts import PART_NAMES, date_part_sql
from agoal_sql._model.types import Key
from agoal_sql._stats.correction import interval_choices, set_choices
from agoal_sql._value_type import value_type


@value_type(eq=False)
class Feature(ABC):
    column: Column

    @property
    @abstractmethod
    def size(self) -> int: ...

    @property
    @abstractmethod
    def is_ordered(self) -> bool:
        """Whether a condition takes neighbouring cells, and not any set of them."""

    # Whether a run of cells may go on from the last to the first, as the hours of a night do.
    wraps: ClassVar[bool] = False

    @property
    def offers_missing(self) -> bool:
        """Whether the last cell is one of its conditions. Not if special values are there too."""
        return not self.column.special

    @abstractmethod
    def _cell_if_present(self, first: int) -> str: ...

    @abstractmethod
    def _condition(self, cells: Sequence[int]) -> Condition: ...

    def cell_sql(self, first: int) -> str:
        """A row's cell, where this feature's cells are numbered from `first`."""
        last = [(self._in_last_cell(self.column.alias), first + self.size)]
        return str(self.column.sql.first_of(last, self._cell_if_present(first)))

    def _in_last_cell(self, x: str) -> str:
        return self.column.is_off_scale(x)

    def condition(self, cells: Sequence[int]) -> Condition:
        """The one that holds for the rows of these cells."""
        return missing_in(self.column) if cells[0] == self.size else self._condition(cells)

    def choices(self, cell_count: int, *, reaches_an_end: bool) -> float:
        """How many conditions one of so many cells was picked from. 0 cells are `is missing`."""
        if self.is_ordered:
            one_sided = reaches_an_end or not cell_count
            return interval_choices(self.size, one_sided=one_sided) * (1 + self.wraps)
        return set_choices(self.value_count, min(cell_count, self.size - cell_count))

    def comparisons(self, cell_count: int) -> int:
        """Of the condition for so many cells, where they reach neither end."""
        return 1 if cell_count == 1 else 2

    @property
    def value_count(self) -> int:
        return self.size


@value_type(eq=False)
class Cuts(Feature):
    """A continuous column, between its cuts."""

    cuts: Sequence[Key]
    # The user's cuts may be joined, but never moved.
    is_fixed: bool

    is_ordered = True

    @property
    def size(self) -> int:
        return len(self.cuts) + 1

    def comparisons(self, cell_count: int) -> int:
        return 2

    def _cell_if_present(self, first: int) -> str:
        cuts = [self.column.literal(cut) for cut in self.cuts]
        return str(
            self.column.dialect.macros("refine/cells").bisect(self.column.alias, cuts, first)
        )

    def _condition(self, cells: Sequence[int]) -> Condition:
        if self.is_fixed and len(cells) == 1:
            return bins_between(self.column, self.cuts)[cells[0]]  # With its code and label.
        ends = [None, *self.cuts, None]
        return Interval(column=self.column, low=ends[cells[0]], high=ends[cells[-1] + 1])


@value_type(eq=False)
class _Listed(Feature):
    values: Sequence[Equals]

    def _cell_if_present(self, first: int) -> str:
        x = self.column.alias
        branches = [(each.test(x), first + cell) for cell, each in enumerate(self.values)]
        return str(self.column.sql.first_of(branches, first + self.size - 1))

    def _members(self, cells: Sequence[int]) -> tuple[Key, ...]:
        return tuple(self.values[cell].value for cell in cells)


@value_type(eq=False)
class Levels(_Listed):
    """A column with a few values that have an order, such as a rating."""

    is_ordered = True

    @property
    def size(self) -> int:
        return len(self.values)

    def _condition(self, cells: Sequence[int]) -> Condition:
        if len(cells) == 1:
            return self.values[cells[0]]
        column, members = self.column, self._members(cells)
        from_first, to_last = cells[0] == 0, cells[-1] == self.size - 1
        if not column.type.is_ordered:
            return OrderedValues(
                column=column, members=members, from_first=from_first, to_last=to_last
            )
        low, high = None if from_first else members[0], None if to_last else members[-1]
        return Range(column=column, low=low, high=high)


@value_type(eq=False)
class Categories(_Listed):
    """If the column has more values than are listed, all the others share one cell."""

    distinct: int

    is_ordered = False
    offers_missing = True

    def _in_last_cell(self, x: str) -> str:
        return self.column.is_missing(x)  # Without a scale, a special value is one like any other.

    @property
    def size(self) -> int:
        return len(self.values) + (self.distinct > len(self.values))

    @property
    def value_count(self) -> int:
        return max(self.distinct, len(self.values))

    def _condition(self, cells: Sequence[int]) -> Condition:
        left_out = [cell for cell in range(self.size) if cell not in cells]
        unlisted = len(self.values)
        if unlisted in cells or (len(left_out) < len(cells) and unlisted not in left_out):
            return NoneOf(column=self.column, members=self._members(left_out))
        if len(cells) == 1:
            return self.values[cells[0]]
        return OneOf(column=self.column, members=self._members(cells))


@value_type(eq=False)
class OffScale(Feature):
    """A special value, or `is missing` beside those. Its rows are the last cell."""

    only: Condition

    size = 1
    is_ordered = False
    offers_missing = True

    def choices(self, cell_count: int, *, reaches_an_end: bool) -> float:
        return 1

    def condition(self, cells: Sequence[int]) -> Condition:
        return self._condition(cells)

    def _in_last_cell(self, x: str) -> str:
        return self.only.test(x)

    def _cell_if_present(self, first: int) -> str:
        return str(first)

    def _condition(self, cells: Sequence[int]) -> Condition:
        return self.only


@value_type(eq=False)
class PartOfDate(Feature):
    part: str

    offers_missing = False

    @property
    def size(self) -> int:
        return len(PART_NAMES[self.part])

    @property
    def is_ordered(self) -> bool:
        return self.wraps

    def _cell_if_present(self, first: int) -> str:
        number = date_part_sql(self.column, self.part, self.column.alias)
        shift = first - min(PART_NAMES[self.part])
        cells = self.column.dialect.macros("refine/cells")
        return str(cells.shifted(number, shift, first + self.size))

    def _condition(self, cells: Sequence[int]) -> Condition:
        numbers = list(PART_NAMES[self.part])
        return DatePart(
            column=self.column, part=self.part, numbers=tuple(numbers[c] for c in cells)
        )


class HourOfDay(PartOfDate):
    wraps = True

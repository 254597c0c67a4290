"""How one column of text becomes a typed column, and what the user is told about it."""

from collections import defaultdict
from collections.abc import Sequence

from agoal_sql._reporter import Reporter
from agoal_sql._text import listed
from agoal_sql._value_type import value_type


@value_type
class Plan:
    """What the template `read/convert` needs to know."""

    position: int
    name: str
    form: str = "text"  # or: number, local_date, zoned, time, duration, cast
    type: str = "VARCHAR"
    is_padded: bool = False
    missing: Sequence[str] = ()
    missing_numbers: Sequence[str] = ()
    is_styled: bool = False
    decimal: str = "."
    thousands: str = ""
    date_order: str = ""


class Unreadable(Exception):
    """A column looks like numbers or dates, but reading it so would be a gamble."""

    def __init__(self, cell: str, problem: str, fix: str) -> None:
        self.cell, self.problem, self.fix = cell, problem, fix


class Remarks:
    """Collects the columns that share a guess, so that each guess takes one line."""

    def __init__(self) -> None:
        self._columns: dict[tuple[bool, str, str], list[str]] = {}
        self._conventions: dict[str, set[str]] = defaultdict(set)

    def follows(self, option: str, value: str) -> None:
        """A column was read so. Where all agree, later files can follow suit."""
        self._conventions[option].add(value)

    def note(self, before: str, column: str, after: str) -> None:
        self._columns.setdefault((False, before, after), []).append(column)

    def warn(self, before: str, column: str, after: str) -> None:
        self._columns.setdefault((True, before, after), []).append(column)

    @property
    def conventions(self) -> dict[str, str]:
        """What the file's own values proved, by the option that would have said it."""
        return {option: first for option, (first, *rest) in self._conventions.items() if not rest}

    def tell(self, reporter: Reporter) -> None:
        for (is_warning, before, after), columns in self._columns.items():
            say = reporter.warn if is_warning else reporter.note
            say(f"{before} {listed(columns, 5)}{after}")

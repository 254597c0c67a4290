"""Lines that are not data, and how the user hears that they were left out."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from agoal_sql._reading.cells import shortened
from agoal_sql._reading.csv_format import Record
from agoal_sql._reporter import Reporter
from agoal_sql._text import listed

_MAX_LINES_NAMED = 12


class Stray(NamedTuple):
    record: Record
    reason: str
    # Then the user gets a warning, which --quiet does not hide.
    could_be_data: bool = False


def announce(strays: Iterable[Stray], override: str, name: str, reporter: Reporter) -> None:
    """One message for each reason."""
    by_reason: dict[str, list[Stray]] = {}
    for stray in sorted(strays, key=lambda stray: stray.record.first_line):
        by_reason.setdefault(stray.reason, []).append(stray)
    for reason, group in by_reason.items():
        lines = line_numbers([stray.record.first_line for stray in group])
        texts = listed(dict.fromkeys(shortened(stray.record.text) for stray in group), 3)
        say = reporter.warn if any(stray.could_be_data for stray in group) else reporter.note
        them = "it" if len(group) == 1 else "them"
        say(f"Left out {lines} of {name} {reason}: {texts}. To keep {them}, add {override}.")


def line_numbers(numbers: Sequence[int]) -> str:
    """As in "lines 4, 9 and 12"."""
    *others, last = map(str, numbers[:_MAX_LINES_NAMED])
    if len(numbers) > _MAX_LINES_NAMED:
        others, last = [*others, last], f"{len(numbers) - _MAX_LINES_NAMED:,} more"
    return f"lines {', '.join(others)} and {last}" if others else f"line {last}"

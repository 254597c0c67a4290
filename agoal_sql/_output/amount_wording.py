"""Amounts in words."""

import math
from collections.abc import Iterable

from agoal_sql._model.records import GoalRecord
from agoal_sql._text import counted

_MIN_DIGITS, _MAX_DIGITS = 3, 15
_SPREAD_DIGITS = 2
_SMALLEST_PLAIN = 1e-5


def amount(value: float | None, among: Iterable[float | None] = ()) -> str:
    """Three digits, or as many as tell it from the amounts that it is shown among."""
    if value is None or math.isnan(value):
        return "-"
    if value == 0:
        return "0"
    digits = _MIN_DIGITS
    if spread := max((abs(value - other) for other in among if other is not None), default=0):
        digits = max(digits, _exponent(value) - _exponent(spread) + _SPREAD_DIGITS)
    digits = min(digits, _MAX_DIGITS)
    if not _SMALLEST_PLAIN <= abs(value) < 10**_MAX_DIGITS:
        return f"{value:.{digits}g}"
    return f"{value:,.{max(digits - 1 - _exponent(value), 0)}f}"


def signed(value: float) -> str:
    return f"{'+' if value > 0 else ''}{amount(value)}"


def amount_heading(goal: GoalRecord, among: Iterable[float | None] = ()) -> str:
    """Such as `cost is high  (overall mean 12.5, 300 rows)`."""
    overall = f"overall mean {amount(goal.overall_mean, among)}, {counted(goal.total_rows, 'row')}"
    return f"{goal.target} is {goal.goal}  ({overall})"


def _exponent(number: float) -> int:
    return math.floor(math.log10(abs(number)))

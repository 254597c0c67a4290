"""Numbers and goals in words, the same in the terminal and on the page."""

import math
from decimal import Decimal

from agoal_sql._model.records import GoalRecord
from agoal_sql._model.run import Row, Run


def percent(rate: float | None) -> str:
    """Whole percents, with more digits where rounding would hide the rate or say 0 or 100."""
    if rate is None or math.isnan(rate):
        return "-"
    if rate <= 0 or rate >= 1:
        return f"{rate:.0%}"
    digits = 1 - math.floor(math.log10(100 * rate)) if rate < 0.095 else 0
    while float(f"{100 * rate:.{digits}f}") >= 100:
        digits += 1
    return f"{100 * rate:.{digits}f}%"


def percent_below(rate: float, threshold: float | None) -> str:
    """With as many digits as show that it misses the threshold."""
    shown = percent(rate)
    if threshold is None or rate >= threshold:
        return shown
    for digits in range(1, 12):
        if Decimal(shown[:-1]) < Decimal(plain(threshold)) * 100:
            break
        shown = f"{100 * rate:.{digits}f}%"
    return shown


def interval(low: float | None, high: float | None) -> str:
    return f"{percent(low).removesuffix('%')}-{percent(high).removesuffix('%')}"


def plain(number: float | None) -> str:
    """A threshold, as it would be typed."""
    return format(Decimal(repr(number or 0)).normalize(), "f")


def times(lift: float | None) -> str:
    return "-" if lift is None else f"{lift:,.0f}" if lift >= 100 else f"{lift:.2f}"[:4]


def factor(odds: float) -> str:
    """Two digits, and more where it would round to 1."""
    if odds >= 9.95:
        return f"{odds:,.0f}"
    return f"{odds:.1f}" if odds >= 1.1 else plain(float(f"{odds:.{3 if odds > 0.99 else 2}g}"))


def group_label(group: Row) -> str:
    """Of a row that was recounted with --by."""
    value = group["by_value"]
    return f"{group['by_column']} {'is missing' if value is None else f'= {value}'}"


def conclusion(run: Run, goal: GoalRecord) -> str:
    """Such as `churn = yes`, or `not churn = yes`."""
    is_written = any(c.name == goal.target and c.expression for c in run.columns)
    definition = run.definition(goal)
    words = definition.words
    if is_written:
        words = goal.target if goal.goal == "true" else f"not ({goal.target})"
    elif definition.name:
        words = f"{goal.target} = {goal.goal}"
    return f"NOT {words}" if goal.kind == "negative" else words


def with_filter(rows: str, where: str | None) -> str:
    return f"{rows} where {where}" if where else rows


def with_left_out(found: str, left_out: int) -> str:
    """As in "9 columns, 7 left out."."""
    return f"{found}, {left_out:,} left out." if left_out > 0 else f"{found}."

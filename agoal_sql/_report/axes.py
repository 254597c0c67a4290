"""The scale that the charts of rates share."""

import math

from agoal_sql._output.wording import plain

_ROUND_TOPS = (1, 2, 3, 4, 5, 6, 8, 10)


def round_top(highest: float) -> float:
    """Where an axis of rates ends: at 100%, unless that would leave the marks too small."""
    if not 0 < highest <= 0.6:
        return 1.0
    unit = 10.0 ** math.floor(math.log10(highest))
    return next(step * unit for step in _ROUND_TOPS if step * unit >= highest or step == 10)


def round_percent(rate: float) -> str:
    """For ticks and thresholds, which are exact: 5%, not 5.0%."""
    return plain(float(f"{100 * rate:.12g}")) + "%"


def place(value: float, whole: float) -> str:
    """As an SVG length, so that a chart stretches and its text does not."""
    return f"{round(100 * value / whole, 2):g}%"

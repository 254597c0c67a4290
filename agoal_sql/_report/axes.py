"""The scales that charts of rates and of amounts are drawn on."""

import math
import re
from collections.abc import Callable, Sequence
from functools import partial
from typing import SupportsFloat

from agoal_sql._output.amount_wording import amount
from agoal_sql._output.wording import percent, plain
from agoal_sql._value_type import value_type

# A path's coordinates are whole numbers up to this.
GRID = 1000
_END_ZEROS = re.compile(r"\.0+$")
_ROUND_TOPS = (1, 2, 3, 4, 5, 6, 8, 10)


@value_type
class Scale:
    bottom: float
    top: float
    origin: float  # Where its bars start.
    overall: float
    words: Callable[[float], str]
    tick_words: Callable[[float], str]

    def share(self, value: float) -> float:
        return (value - self.bottom) / (self.top - self.bottom)

    def at(self, value: float) -> str:
        return place(self.share(value), 1)

    @property
    def ticks(self) -> list[str]:
        """Its top, middle and bottom."""
        return [self.tick_words(at) for at in (self.top, (self.top + self.bottom) / 2, self.bottom)]


def rate_scale(overall: float, rates: Sequence[float]) -> Scale:
    return Scale(0.0, round_top(max([overall, *rates])), 0.0, overall, percent, round_percent)


def amount_scale(overall: float, amounts: Sequence[float]) -> Scale:
    """Bars start at the overall mean: zero may be far away, or mean nothing."""
    low, high = min([overall, *amounts]), max([overall, *amounts])
    step = 10.0 ** math.floor(math.log10((high - low or abs(high) or 1) / 2))
    bottom = math.floor(low / step) * step
    top = max(math.ceil(high / step) * step, bottom + step, math.nextafter(bottom, math.inf))
    words = partial(amount, among=(bottom, top))
    return Scale(bottom, top, overall, overall, words, lambda at: _END_ZEROS.sub("", words(at)))


def round_top(highest: float) -> float:
    """Where an axis of rates ends: at 100%, unless that would leave the marks too small."""
    if not 0 < highest <= 0.6:
        return 1.0
    unit = 10.0 ** math.floor(math.log10(highest))
    return next(step * unit for step in _ROUND_TOPS if step * unit >= highest or step == 10)


def round_percent(rate: SupportsFloat) -> str:
    """For ticks and thresholds, which are exact: 5%, not 5.0%."""
    return plain(float(f"{100 * float(rate):.12g}")) + "%"


def place(value: float, whole: float) -> str:
    """As an SVG length, so that a chart stretches and its text does not."""
    return f"{round(100 * value / whole, 2):g}%"

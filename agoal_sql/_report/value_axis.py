"""Labels a rank axis with the column's real values, as many as fit on a phone."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from decimal import Context, Decimal

from agoal_sql._value_type import value_type

# As shares of the narrowest plot.
_LETTER_WIDTH = 6.6 / 280
_GAP = 16 / 280
_PREFERRED_PLACES = (1 / 2, 1 / 4, 3 / 4, 1 / 8, 3 / 8, 5 / 8, 7 / 8)
_WIDE_BAR = 0.08
# Of a timestamp: to the day, the minute, the second and the millisecond.
_MOMENT_LENGTHS = (10, 16, 19, 23)
_DIGITS = tuple(range(4, 17))
_SHORT_NUMBER = 7


@value_type
class Tick:
    at: float  # From 0 to 1.
    text: str
    line: int = 0

    @property
    def anchor(self) -> str:
        half = len(self.text) * _LETTER_WIDTH / 2
        return "start" if self.at < half else "end" if self.at > 1 - half else "middle"

    def touches(self, other: "Tick") -> bool:
        (left, right), (other_left, other_right) = self._extent, other._extent
        return left < other_right + _GAP and other_left < right + _GAP

    @property
    def _extent(self) -> tuple[float, float]:
        width = len(self.text) * _LETTER_WIDTH
        left = self.at - width * {"start": 0, "middle": 0.5, "end": 1}[self.anchor]
        return left, left + width


def value_ticks(
    lows: Sequence[str], highs: Sequence[str], borders: Sequence[float], family: str
) -> list[Tick]:
    """`borders` are where the bars meet, from 0 to 1."""
    shorten = _shortener([*lows, highs[-1]], family)
    ticks, ties = [], []
    for low, high, left, right in zip(lows, highs, borders, borders[1:], strict=False):
        # A bar of one value is labelled in its middle, and any other where it starts.
        ticks.append(Tick((left + right) / 2 if low == high else left, shorten(low)))
        if low == high and right - left >= _WIDE_BAR:
            ties.append(ticks[-1])
    if lows[-1] != highs[-1]:
        ticks.append(Tick(1, shorten(highs[-1])))
    chosen = [ticks[0]]
    if len(ticks) > 1:
        chosen.append(replace(ticks[-1], line=int(ticks[-1].touches(ticks[0]))))
    nearest = [min((abs(t.at - at), t.at, t.text) for t in ticks) for at in _PREFERRED_PLACES]
    for tick in [*ties, *(Tick(at, text) for _, at, text in nearest)]:
        if not any(map(tick.touches, chosen)):
            chosen.append(tick)
    return sorted(chosen, key=lambda tick: tick.at)


def _shortener(values: Sequence[str], family: str) -> Callable[[str], str]:
    """The shortest form in which different values still differ."""
    cut: Callable[[str, int], str] = _cut_moment if family == "moment" else _round_number
    sizes = {"moment": _MOMENT_LENGTHS, "integer": ()}.get(family, _DIGITS)
    for size in sizes:
        if len({cut(value, size) for value in values}) == len(set(values)):
            return lambda value: cut(value, size)
    return str


def _cut_moment(text: str, length: int) -> str:
    return text[:length] if " " in text else text


def _round_number(text: str, digits: int) -> str:
    if len(text) <= _SHORT_NUMBER or not math.isfinite(float(text)):
        return text
    number = Decimal(text)
    if not -5 <= number.adjusted() <= 12:
        return f"{Context(prec=digits).normalize(number):e}"
    return f"{Context(prec=max(digits, number.adjusted() + 1)).normalize(number):f}"

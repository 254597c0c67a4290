"""Settles the cuts of a few rules on all rows, and rounds them as far as the data allows.

Each cut is looked at in a window around it, among the rows that meet the rule's other conditions.
There the best cut is the one that parts two rates best. A window starts small where the sample
shows a clear step. It is widened where the best cut may lie outside it, and narrowed where the data
can tell its cells apart. The cut then becomes the roundest value that the data cannot tell from the
best.
"""

import math
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from agoal_sql._arrays import Floats
from agoal_sql._columns.buckets import Buckets
from agoal_sql._engine.base import Engine
from agoal_sql._model.conditions import Condition, Interval
from agoal_sql._model.types import Key
from agoal_sql._refining.rounding import is_as_round, roundest_between
from agoal_sql._refining.windows import Cells, Probe, Window, count_windows
from agoal_sql._shortlist.response import Response
from agoal_sql._stats.correction import surprise_of

_FIRST_REACH = 1.25  # To each side, in cells of the column's grid.
_WIDENING = 4
_MAX_SCANS = 4
_AIMING_MARGIN = 2  # In tolerances: how much worse than its best the sample must find a cut.
# With fewer cuts than this that are as good as the best, the cells are too coarse to round in.
_ENOUGH_GOOD_CUTS = 8
# On a rising column, a step is worth a scan if it adds this share to its rule's evidence, which is
# -log of the p-value. The least p-value makes that 7 in log likelihood at most.
_SLIGHT_SHARE = 0.01


@dataclass
class Cut:
    """One end of an interval in a rule. `value` becomes None if the rule is as good without it."""

    interval: Interval
    end: Literal["low", "high"]
    others: Sequence[Condition]  # The rule's other conditions.
    response: Response
    sign: int
    buckets: Buckets
    # The place of each border between buckets, in cells of the grid.
    places: Floats
    # Cuts of this column in the same list, each a step of its own that the window stops short of.
    neighbours: Sequence[Key]
    is_refined: bool  # Whether refinement chose the cut, and so among round values.
    p_value: float  # The rule's, on the rows that it was found on.
    is_sampled: bool  # Whether the table is larger than its sample.

    def __post_init__(self) -> None:
        self.value: Key = getattr(self.interval, self.end)
        # A round cut that was chosen on all rows moves only if it must.
        self._is_trusted = self.is_refined and not self.is_sampled
        self._reach = _FIRST_REACH
        self._is_narrowed = False
        self._tolerance = math.log(self.response.rows) / 2  # In log likelihood.
        self.window = self._window_within(self._reach)

    def aim(self, sampled: Cells, mean_weight: float) -> None:
        """Where the sample shows a clear step, the first look needs only the rows close to it."""
        near = sampled.inside(self.window, self.interval.column.type.from_sql)
        if len(gains := self._step_gains(near)):
            # A sample takes a weighted row whole, which makes its evidence look that much greater.
            first, last = _run_around_best(gains, _AIMING_MARGIN * self._tolerance * mean_weight)
            if first > 0 and last < len(gains) - 1:
                self.window = self._window_around(near, first, last)

    def look(self, cells: Cells) -> bool:
        """Moves the cut by the counts in its window. True if it needs a look at a new window."""
        gains, tolerance = self._step_gains(cells), self._tolerance
        if not len(gains):
            return False
        first, last = _run_around_best(gains, tolerance)
        column_type = self.interval.column.type
        below, at = (
            column_type.from_sql(text) for text in (cells.highs[first], cells.lows[last + 1])
        )
        if self._only_drops_stray_rows(is_step=gains.max() > tolerance):
            self.value = None
            return False
        if self._is_trusted and (below < self.value <= at or gains.max() <= tolerance):
            return False
        if self.is_sampled and not self._is_narrowed and cells.is_slope():
            self.round_nearby()
            return False
        if (
            not self._is_narrowed
            and not self._is_trusted
            and (first == 0 or last == len(gains) - 1)
        ):
            self._reach *= _WIDENING
            if (wider := self._window_within(self._reach)) != self.window:
                self.window = wider
                return True
        probed = self.value
        self._round_between(below, at)
        if self.value == probed:  # The cells are finest there, so a closer look would add nothing.
            return False
        is_coarse = any(cells.lows[i] != cells.highs[i] for i in (first, last + 1))
        if last - first + 1 < _ENOUGH_GOOD_CUTS and is_coarse:
            self.window = self._window_around(cells, first, last)
            self._is_narrowed, self._is_trusted = True, False
            return True
        return False

    def is_on_slope(self, cells: Cells) -> bool:
        """Whether the sample's cells of the whole column rise steadily near the cut."""
        allowance = 0.0
        if self.is_refined and cells.is_slope():
            allowance = _SLIGHT_SHARE * float(surprise_of(self.p_value))
        near = cells.inside(self._window_within(math.inf), self.interval.column.type.from_sql)
        return near.is_slope(allowance)

    def round_nearby(self) -> None:
        """Makes the cut round, for a slope, where no number of rows would show one true cut."""
        if self.is_refined:
            return
        below, at = self._window_within(_FIRST_REACH / 2)
        if below is not None and at is not None:
            self._round_between(below, at)

    def _round_between(self, below: Key, at: Key) -> None:
        column_type = self.interval.column.type
        roundest = roundest_between(column_type, below, at)
        if not (below < self.value <= at and is_as_round(column_type, self.value, roundest)):
            self.value = roundest

    def probe(self, window: Window) -> Probe:
        return Probe(self.buckets, window, self.value, self.others, self.response.value_sql)

    def _only_drops_stray_rows(self, *, is_step: bool) -> bool:
        """Whether there is no step up to the column's end, and the rule has another test."""
        if is_step or self._is_narrowed or getattr(self.window, self.end) is not None:
            return False
        return bool(self.others) or None not in (self.interval.low, self.interval.high)

    def _step_gains(self, cells: Cells) -> Floats:
        return cells.step_gains(self.sign if self.end == "low" else -self.sign)

    def _window_around(self, cells: Cells, first: int, last: int) -> Window:
        """The cells beside the cuts from `first` to `last`, and a spare one on each side."""
        key_of, stop = self.interval.column.type.from_sql, last + 3
        high = key_of(cells.lows[stop]) if stop < len(cells.lows) else self.window.high
        return Window(key_of(cells.lows[max(first - 1, 0)]), high)

    def _window_within(self, reach: float) -> Window:
        own = self._place_of(getattr(self.interval, self.end))
        first, stop = np.searchsorted(self.places, [own - reach, own + reach]).tolist()
        lows = [self.buckets.low(first)] if first else []
        highs = [self.buckets.low(stop + 1)] if stop < len(self.places) else []
        for cut in self.neighbours:
            if abs(distance := self._place_of(cut) - own) > _FIRST_REACH / 2:
                (lows if distance < 0 else highs).append(cut)
        if self.end == "low" and self.interval.high is not None:
            highs.append(self.interval.high)
        if self.end == "high" and self.interval.low is not None:
            lows.append(self.interval.low)
        return Window(max(lows, default=None), min(highs, default=None))

    def _place_of(self, cut: Key) -> float:
        bucket = bisect_left(range(len(self.buckets)), cut, key=self.buckets.low)
        return float(self.places[min(max(bucket - 1, 0), len(self.places) - 1)])


def look_in_sample(
    engine: Engine, sample: str, cuts: Sequence[Cut], mean_weight: float
) -> list[Cut]:
    """Returns the cuts that are left to settle. Those on a slope are rounded, to spare a scan."""
    probes = [cut.probe(Window(None, None)) for cut in cuts]
    unsettled = []
    for cut, cells in zip(cuts, count_windows(engine, sample, probes), strict=True):
        if cut.is_on_slope(cells):
            cut.round_nearby()
        else:
            cut.aim(cells, mean_weight)
            unsettled.append(cut)
    return unsettled


def settle(engine: Engine, rows: str, cuts: Sequence[Cut]) -> None:
    for _ in range(_MAX_SCANS):
        counted = count_windows(engine, rows, [cut.probe(cut.window) for cut in cuts])
        cuts = [cut for cut, cells in zip(cuts, counted, strict=True) if cut.look(cells)]


def _run_around_best(gains: Floats, tolerance: float) -> tuple[int, int]:
    """The first and last of the neighbouring cuts that are within the tolerance of the best."""
    best = int(gains.argmax())
    worse = np.flatnonzero(gains < gains[best] - tolerance)
    before, after = worse[worse < best], worse[worse > best]
    return int(before.max(initial=-1)) + 1, int(after.min(initial=len(gains))) - 1

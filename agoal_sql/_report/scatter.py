"""Frequency against confidence, for all the rules of a goal."""

import math

import numpy as np

from agoal_sql._arrays import Floats, to_numpy
from agoal_sql._model.run import Run
from agoal_sql._report.axes import round_top
from agoal_sql._report.budget import PageBudget, RankedGoal, leading_goals
from agoal_sql._report.phrases import Phrases
from agoal_sql._stats.measures import SIGNIFICANCE
from agoal_sql._value_type import value_type

_FEW_RULES = 300
# Cells a side. Rules in one cell share a dot, which bounds the size of the chart.
_FINE_GRID, _COARSE_GRID = 400, 70
_MAX_TICKS = 5
# In pixels of the narrowest plot.
_PLOT_SIZE = (280, 200)
_BADGE_SIZE = 18
_BADGE_DIRECTIONS = ((1, -1), (1, 1), (-1, -1), (-1, 1), (1.4, 0), (-1.4, 0), (0, 1.4), (0, -1.4))


@value_type
class Marker:
    """A rule of the short list. Its letter stands beside it, clear of the others."""

    x: float
    y: float
    letter_dx: int
    letter_dy: int


@value_type
class Scatter:
    heading: str
    rules: int
    base_rate: float
    bottom: float
    top: float
    grid: int
    significant_dots: str
    other_dots: str
    markers: list[Marker]
    ticks: list[tuple[float, float]]  # Place and frequency.


def scatters(run: Run, budget: PageBudget) -> list[Scatter]:
    phrases = Phrases(run)
    return [
        _scatter(run, each, phrases.goal(each.goal).heading)
        for each in leading_goals(run, budget.scatters)
        if len(each.rows)
    ]


def _scatter(run: Run, each: RankedGoal, heading: str) -> Scatter:
    frequency, confidence = (to_numpy(each.rows[name]) for name in ("f_all", "confidence"))
    powers = np.log10(frequency)
    first = math.floor(powers.min())
    last = max(math.ceil(powers.max()), first + 1)
    top = round_top(float(confidence.max()))
    # Rules lie above the base rate, so the axis starts at the last fifth below it.
    bottom = top * min(4, math.floor(5 * each.goal.base_rate / top)) / 5
    x, y = (powers - first) / (last - first), (top - confidence) / (top - bottom)
    is_significant = to_numpy(each.rows["p_adjusted"]) <= SIGNIFICANCE
    grid = _FINE_GRID if len(x) <= _FEW_RULES else _COARSE_GRID
    best, step = len(run.leading_rows(each.rows)), math.ceil((last - first + 1) / _MAX_TICKS)
    return Scatter(
        heading,
        len(x),
        each.goal.base_rate,
        bottom,
        top,
        grid,
        _dots(x[is_significant], y[is_significant], grid),
        _dots(x[~is_significant], y[~is_significant], grid),
        _markers(x[:best].tolist(), y[:best].tolist()),
        [((power - first) / (last - first), 10.0**power) for power in range(first, last + 1, step)],
    )


def _dots(x: Floats, y: Floats, grid: int) -> str:
    """An SVG path of lines without length, whose round caps are the dots."""
    cells = np.unique(np.rint(x * grid) * (grid + 1) + np.rint(y * grid)).astype(int).tolist()
    return "".join(f"M{cell // (grid + 1)} {cell % (grid + 1)}h0" for cell in cells)


def _markers(xs: list[float], ys: list[float]) -> list[Marker]:
    width, height = _PLOT_SIZE
    taken = [(x * width, y * height) for x, y in zip(xs, ys, strict=True)]
    offsets = [
        (round(dx * reach), round(dy * reach))
        for reach in (14, 28, 42)
        for dx, dy in _BADGE_DIRECTIONS
    ]
    markers = []
    for x, y in zip(xs, ys, strict=True):
        spots = {(dx, dy): (x * width + dx, y * height + dy) for dx, dy in offsets}
        free = (
            offset
            for offset, (left, down) in spots.items()
            if 0 <= left <= width
            and -_BADGE_SIZE <= down <= height
            and all(math.dist((left, down), other) >= _BADGE_SIZE for other in taken)
        )
        offset = next(free, offsets[0])
        taken.append(spots[offset])
        markers.append(Marker(x, y, *offset))
    return markers

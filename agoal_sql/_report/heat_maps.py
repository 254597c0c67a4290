"""Heat maps of a goal's rate over pairs of columns, each with its region outlined."""

import math
from collections import defaultdict
from itertools import pairwise

import numpy as np

from agoal_sql._arrays import Flags
from agoal_sql._model.heat_map import HeatMap
from agoal_sql._model.kinds.regions import RegionRun
from agoal_sql._model.records import GoalRecord
from agoal_sql._model.region import Region
from agoal_sql._model.run import Row
from agoal_sql._report.axes import round_top
from agoal_sql._report.budget import PageBudget, fair_shares, leading_goals
from agoal_sql._report.phrases import OBJECTIVE_NAMES, GoalPhrase, Phrases
from agoal_sql._report.value_axis import Tick
from agoal_sql._value_type import value_type

SHADE_COUNT = 10
_MAX_Y_TICKS = 10
_THIN_SIZE = 0.4


@value_type
class ListedRegion:
    name: str
    row: Row
    words: str
    strips: list[str]  # In full, where `words` only sums them up.
    is_outlined: bool


@value_type
class HeatChart:
    """Its paths are in buckets, from the top left."""

    x_title: str
    y_title: str
    width: int
    height: int
    rows: int  # Those with both values.
    top: float  # The rate at which the darkest shade ends.
    shades: dict[int, str]
    outline: str
    has_thin_cells: bool
    x_ticks: list[Tick]
    y_ticks: list[Tick]
    regions: list[ListedRegion]


@value_type
class GoalHeatCharts:
    goal: GoalRecord
    phrase: GoalPhrase
    charts: list[HeatChart]
    left_out: int


def goal_heat_charts(run: RegionRun, budget: PageBudget) -> list[GoalHeatCharts]:
    phrases, tables = Phrases(run), run.side_rows_by_goal("grids")
    goals = leading_goals(run, budget.heat_maps)
    shares = fair_shares([len(tables[each.number]) for each in goals], budget.heat_maps)
    result = []
    for each, share in zip(goals, shares, strict=True):
        grids = tables[each.number]
        maps = run.heat_maps(grids.slice(0, share), each.rows)
        charts = [_chart(run, phrases, one, budget) for one in maps if one.covered.any()]
        result.append(
            GoalHeatCharts(each.goal, phrases.goal(each.goal), charts, len(grids) - share)
        )
    return result


def _chart(run: RegionRun, phrases: Phrases, fine: HeatMap, budget: PageBudget) -> HeatChart:
    width, height = fine.covered.shape
    x_starts, y_starts = (range(0, n, math.ceil(n / budget.blocks)) for n in (width, height))
    blocks = fine.merged(x_starts, y_starts)
    top = round_top(blocks.highest_rate)
    y_step = math.ceil(height / _MAX_Y_TICKS)
    return HeatChart(
        x_title=phrases.title(fine.x_name),
        y_title=phrases.title(fine.y_name),
        width=width,
        height=height,
        rows=int(fine.covered.sum()),
        top=top,
        shades=_shades(blocks, top, [*x_starts, width], [height - y for y in (*y_starts, height)]),
        outline=_outline(fine.cells_of(fine.marked)),
        has_thin_cells=bool(blocks.is_thin.any()),
        x_ticks=_x_ticks(fine.x_cuts),
        y_ticks=[Tick(1 - y / height, fine.y_cuts[y - 1]) for y in range(y_step, height, y_step)],
        regions=[
            ListedRegion(
                name,
                row,
                " and ".join(phrases.region(row)),
                _strips(run, row, budget),
                row is fine.marked,
            )
            for objective, name in OBJECTIVE_NAMES.items()
            if (row := fine.regions.get(objective))
        ],
    )


def _strips(run: RegionRun, row: Row, budget: PageBudget) -> list[str]:
    strips = Region.from_row(row, run.in_dialect()).strips
    return (
        [f"{x.words} and {y.words}" for x, y in strips] if 1 < len(strips) <= budget.strips else []
    )


def _shades(blocks: HeatMap, top: float, xs: list[int], ys: list[int]) -> dict[int, str]:
    """A path for each shade. A thin cell is a small square, and an empty one is left blank."""
    levels = np.minimum(blocks.rates / top * SHADE_COUNT, SHADE_COUNT - 1).astype(int)
    paths: dict[int, str] = defaultdict(str)
    sizes = np.where(blocks.is_thin, _THIN_SIZE, 1)
    for x, y in np.argwhere(blocks.covered):
        across, up = sizes[x, y] * (xs[x + 1] - xs[x]), sizes[x, y] * (ys[y] - ys[y + 1])
        left, upper = (xs[x] + xs[x + 1] - across) / 2, (ys[y] + ys[y + 1] - up) / 2
        paths[int(levels[x, y])] += f"M{left:g} {upper:g}h{across:g}v{up:g}H{left:g}"
    return dict(sorted(paths.items()))


def _outline(inside: Flags) -> str:
    """Along the tops of the strips, and back along their bottoms."""
    height = inside.shape[1]
    spans = {x: np.flatnonzero(inside[x]) for x in np.flatnonzero(inside.any(axis=1))}
    tops = [f"{x + side} {height - ys[-1] - 1}" for x, ys in spans.items() for side in (0, 1)]
    bottoms = [f"{x + side} {height - ys[0]}" for x, ys in spans.items() for side in (0, 1)]
    corners = [this for last, this in pairwise(["", *tops, *bottoms[::-1]]) if this != last]
    return f"M{'L'.join(corners)}z" if corners else ""


def _x_ticks(cuts: list[str]) -> list[Tick]:
    """At even steps, as close as their labels allow."""
    ticks = [Tick(number / (len(cuts) + 1), cut) for number, cut in enumerate(cuts, start=1)]
    spaced = (ticks[step - 1 :: step] for step in range(1, len(ticks) + 1))
    return next(some for some in spaced if not any(a.touches(b) for a, b in pairwise(some)))

"""Gains curves: the share of a goal that is caught, against the share of rows that is flagged."""

from agoal_sql._model.run import Run
from agoal_sql._output.gains import GainsPoint, Shares, gains_points, telling_point
from agoal_sql._report.axes import GRID
from agoal_sql._report.budget import PageBudget, leading_goals
from agoal_sql._report.phrases import Phrases
from agoal_sql._value_type import value_type


@value_type
class GainsCurve:
    heading: str
    searched: str  # An SVG path.
    held_out: str | None
    point: GainsPoint


def gains_curves(run: Run, budget: PageBudget) -> list[GainsCurve]:
    phrases, tables, curves = Phrases(run), run.side_rows_by_goal("gains"), []
    for each in leading_goals(run, budget.gains_curves):
        points = gains_points(each.goal, tables[each.number])
        if point := telling_point(points):
            searched = _path([one.searched for one in points])
            held = [one.held_out for one in points if one.held_out]
            heading = phrases.goal(each.goal).heading
            curves.append(GainsCurve(heading, searched, _path(held) if held else None, point))
    return curves


def _path(shares: list[Shares]) -> str:
    corners = (f"L{round(GRID * one.flagged)} {round(GRID * (1 - one.caught))}" for one in shares)
    return f"M0 {GRID}{''.join(dict.fromkeys(corners))}"

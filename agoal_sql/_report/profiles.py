"""Charts of a goal's rate along each numeric column, with its optimized ranges."""

from collections import defaultdict
from dataclasses import dataclass
from itertools import accumulate
from typing import Any

from agoal_sql._report.axes import round_top
from agoal_sql._report.phrases import OBJECTIVE_NAMES, GoalPhrase, Phrases
from agoal_sql._report.room import Room, fair_shares, leading_goals
from agoal_sql._report.value_axis import Tick, value_ticks
from agoal_sql._results.run import GoalRecord, Run
from agoal_sql._results.tables import profiles_by_goal

# The outline's coordinates are whole numbers up to this.
GRID = 1000
_LEAST_CHARTS_PER_GOAL = 2


@dataclass(frozen=True)
class Profile:
    column: str
    title: str
    rows: int  # Those with a value.
    borders: list[float]
    rates: list[float]
    ticks: list[Tick]
    ranges: dict[str, dict[str, Any]]  # By objective.

    def outline(self, top: float) -> str:
        """An SVG path along the tops of the bars."""
        steps = (
            f"V{round(GRID * (1 - rate / top))}H{round(GRID * right)}"
            for rate, right in zip(self.rates, self.borders[1:], strict=True)
        )
        return f"M0 {GRID}{''.join(steps)}V{GRID}"


@dataclass(frozen=True)
class GoalProfiles:
    goal: GoalRecord
    phrase: GoalPhrase
    profiles: list[Profile]
    left_out: int

    @property
    def top(self) -> float:
        """One scale for the goal's charts, so that they compare."""
        return round_top(max([self.goal.base_rate, *(max(p.rates) for p in self.profiles)]))


def goal_profiles(run: Run, room: Room) -> list[GoalProfiles]:
    phrases, tables = Phrases(run), profiles_by_goal(run)
    goals = leading_goals(run, max(1, room.profiles // _LEAST_CHARTS_PER_GOAL))
    shares = fair_shares([len(tables[each.number]) for each in goals], room.profiles)
    result = []
    for each, share in zip(goals, shares, strict=True):
        ranges: dict[str, dict[str, Any]] = defaultdict(dict)
        for row in each.rows.slice(0, share * len(OBJECTIVE_NAMES)).to_pylist():
            ranges[row["attribute"]][row["objective"]] = row
        table = tables[each.number]
        charts = [
            _profile(phrases, bars, ranges[bars["attribute"]])
            for bars in table.slice(0, share).to_pylist()
            if any(bars["covered"])
        ]
        result.append(GoalProfiles(each.goal, phrases.goal(each.goal), charts, len(table) - share))
    return result


def _profile(phrases: Phrases, bars: dict[str, Any], ranges: dict[str, dict[str, Any]]) -> Profile:
    # A bar is empty where all its rows lack this target.
    lows, highs, covered, hits = (
        [value for value, depth in zip(bars[name], bars["covered"], strict=True) if depth]
        for name in ("lows", "highs", "covered", "hits")
    )
    column, rows = bars["attribute"], sum(covered)
    borders = [below / rows for below in accumulate(covered, initial=0)]
    rates = [some / depth for some, depth in zip(hits, covered, strict=True)]
    ticks = value_ticks(lows, highs, borders, phrases.family(column))
    return Profile(column, phrases.title(column), rows, borders, rates, ticks, ranges)

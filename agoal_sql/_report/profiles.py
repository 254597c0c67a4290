"""Charts of a goal's rate along each numeric column, with its optimized ranges."""

from collections import defaultdict
from dataclasses import dataclass
from itertools import accumulate
from typing import Any

from agoal_sql._model.records import GoalRecord
from agoal_sql._model.run import Run
from agoal_sql._report.axes import round_top
from agoal_sql._report.phrases import OBJECTIVE_NAMES, GoalPhrase, Phrases
from agoal_sql._report.room import Room, fair_shares, leading_goals
from agoal_sql._report.value_axis import Tick, value_ticks

# The outline's coordinates are whole numbers up to this.
GRID = 1000
_MIN_CHARTS_PER_GOAL = 2
_STEADY_ROWS = 20
_FEWEST_BARS = 10
_WIDE_SHARE = 0.2


@dataclass(frozen=True)
class Profile:
    column: str
    title: str
    rows: int  # Those with a value.
    borders: list[float]
    rates: list[float]
    ticks: list[Tick]
    ranges: dict[str, dict[str, Any]]  # By objective.

    @property
    def is_significant(self) -> bool:
        return any(row["is_significant"] for row in self.ranges.values())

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
    phrases, tables = Phrases(run), run.side_rows_by_goal("profiles")
    goals = leading_goals(run, max(1, room.profiles // _MIN_CHARTS_PER_GOAL))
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
    ticks = value_ticks(lows, highs, _borders(covered), phrases.family(column))
    steady = _steady_bars(covered, hits)
    borders, rates = _borders([depth for depth, _ in steady]), [h / depth for depth, h in steady]
    return Profile(column, phrases.title(column), rows, borders, rates, ticks, ranges)


def _borders(depths: list[int]) -> list[float]:
    return [below / sum(depths) for below in accumulate(depths, initial=0)]


def _steady_bars(depths: list[int], hits: list[int]) -> list[tuple[int, int]]:
    """Joins bars of a few rows, whose rates are mostly noise.

    Nothing joins a very wide bar: that is one common value, and would hide the rare ones.
    """
    rows = sum(depths)
    least, widest = min(_STEADY_ROWS, rows / _FEWEST_BARS), rows * _WIDE_SHARE
    bars = [(depths[0], hits[0])]
    for place in range(1, len(depths)):
        (before, hits_before), depth = bars[-1], depths[place]
        is_small_end = place == len(depths) - 1 and depth < least
        if (before < least or is_small_end) and max(before, depth) < widest:
            bars[-1] = (before + depth, hits_before + hits[place])
        else:
            bars.append((depth, hits[place]))
    return bars

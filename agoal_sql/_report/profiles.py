"""Charts of a rate or a mean along each numeric column, with its optimized ranges."""

from collections import defaultdict
from itertools import accumulate
from typing import Any

from agoal_sql._model.kinds.ranges import AlongColumnsRun
from agoal_sql._model.records import GoalRecord
from agoal_sql._report.axes import GRID, Scale
from agoal_sql._report.budget import PageBudget, fair_shares, leading_goals
from agoal_sql._report.outcomes import Outcome
from agoal_sql._report.phrases import GoalPhrase, Phrases
from agoal_sql._report.value_axis import Tick, value_ticks
from agoal_sql._value_type import value_type

_MIN_CHARTS_PER_GOAL = 2
_STEADY_ROWS = 20
_FEWEST_BARS = 10
_WIDE_SHARE = 0.2


@value_type
class Profile:
    column: str
    title: str
    rows: int  # Those with a value.
    borders: list[float]
    heights: list[float]  # The rate or mean of each bar.
    ticks: list[Tick]
    ranges: dict[str, dict[str, Any]]  # By objective.

    @property
    def is_significant(self) -> bool:
        return any(row["is_significant"] for row in self.ranges.values())

    def outline(self, scale: Scale) -> str:
        """An SVG path along the tops of the bars."""
        origin, *tops = (round(GRID * (1 - scale.share(y))) for y in (scale.origin, *self.heights))
        steps = (
            f"V{top}H{round(GRID * right)}"
            for top, right in zip(tops, self.borders[1:], strict=True)
        )
        return f"M0 {origin}{''.join(steps)}V{origin}"


@value_type
class GoalProfiles:
    goal: GoalRecord
    phrase: GoalPhrase
    objectives: dict[str, str]  # Those that were searched, with their names.
    profiles: list[Profile]
    scale: Scale  # One for the goal's charts, so that they compare.
    left_out: int


def goal_profiles(outcome: Outcome, run: AlongColumnsRun, budget: PageBudget) -> list[GoalProfiles]:
    phrases, tables = Phrases(run), run.side_rows_by_goal(outcome.profile_table)
    goals = leading_goals(run, max(1, budget.profiles // _MIN_CHARTS_PER_GOAL))
    shares = fair_shares([len(tables[each.number]) for each in goals], budget.profiles)
    result = []
    for each, share in zip(goals, shares, strict=True):
        ranges: dict[str, dict[str, Any]] = defaultdict(dict)
        for row in each.rows.slice(0, share * len(run.objective_names)).to_pylist():
            ranges[row["attribute"]][row["objective"]] = row
        table = tables[each.number]
        charts = [
            _profile(phrases, outcome, bars, ranges[bars["attribute"]])
            for bars in table.slice(0, share).to_pylist()
            if any(bars["covered"])
        ]
        phrase = outcome.goal_phrase(phrases, each.goal)
        scale = outcome.scale(each.goal, [height for one in charts for height in one.heights])
        result.append(
            GoalProfiles(
                each.goal, phrase, _objectives(run, each.goal), charts, scale, len(table) - share
            )
        )
    return result


def _objectives(run: AlongColumnsRun, goal: GoalRecord) -> dict[str, str]:
    """The best balance first, as it is the one that is shaded."""
    names = {"gain": "", **run.objective_names}
    if run.options.mean is not None and run.options.mean_threshold(goal.goal) is None:
        del names["support"]
    return names


def _profile(
    phrases: Phrases, outcome: Outcome, bars: dict[str, Any], ranges: dict[str, dict[str, Any]]
) -> Profile:
    # A bar is empty where all its rows lack this target.
    lows, highs, covered, sums = (
        [value for value, depth in zip(bars[name], bars["covered"], strict=True) if depth]
        for name in ("lows", "highs", "covered", outcome.profile_sums)
    )
    column, rows = bars["attribute"], sum(covered)
    ticks = value_ticks(lows, highs, _borders(covered), phrases.family(column))
    steady = _steady_bars(covered, sums)
    borders = _borders([depth for depth, _ in steady])
    heights = [total / depth for depth, total in steady]
    return Profile(column, phrases.title(column), rows, borders, heights, ticks, ranges)


def _borders(depths: list[int]) -> list[float]:
    return [below / sum(depths) for below in accumulate(depths, initial=0)]


def _steady_bars(depths: list[int], sums: list[float]) -> list[tuple[int, float]]:
    """Joins bars of a few rows, whose heights are mostly noise.

    Nothing joins a very wide bar: that is one common value, and would hide the rare ones.
    """
    rows = sum(depths)
    least, widest = min(_STEADY_ROWS, rows / _FEWEST_BARS), rows * _WIDE_SHARE
    bars = [(depths[0], sums[0])]
    for place in range(1, len(depths)):
        (before, sum_before), depth = bars[-1], depths[place]
        is_small_end = place == len(depths) - 1 and depth < least
        if (before < least or is_small_end) and max(before, depth) < widest:
            bars[-1] = (before + depth, sum_before + sums[place])
        else:
            bars.append((depth, sums[place]))
    return bars

"""Which columns matter: a goal's rate in each value or range of a column, taken alone."""

import math
from collections import defaultdict
from dataclasses import dataclass

from agoal_sql._model.conditions import Condition
from agoal_sql._model.kinds.rules import RuleRun
from agoal_sql._model.records import GoalRecord
from agoal_sql._model.run import Row
from agoal_sql._report.axes import Scale, rate_scale
from agoal_sql._report.budget import PageBudget, fair_shares, leading_goals
from agoal_sql._report.phrases import GoalPhrase, Phrases
from agoal_sql._stats.measures import SIGNIFICANCE

_MAX_VALUES = 8
_MIN_COLUMNS_PER_GOAL = 6


@dataclass(frozen=True)
class ValueBar:
    words: str
    covered: int
    rate: float


@dataclass(frozen=True)
class TellingColumn:
    title: str
    bars: list[ValueBar]


@dataclass(frozen=True)
class GoalColumns:
    goal: GoalRecord
    phrase: GoalPhrase
    columns: list[TellingColumn]

    @property
    def scale(self) -> Scale:
        rates = [bar.rate for column in self.columns for bar in column.bars]
        return rate_scale(self.goal.base_rate, rates)


def telling_columns(run: RuleRun, budget: PageBudget) -> list[GoalColumns]:
    phrases, tables = Phrases(run), run.side_rows_by_goal("singles")
    # The second of two goals has the first one's rates, taken from 100%.
    is_mirrored = len(run.definitions) == 2
    goals = leading_goals(run, max(1, budget.telling_columns // _MIN_COLUMNS_PER_GOAL))
    goals = goals[:1] if is_mirrored else goals
    by_goal = [_significant_columns(run, tables[each.number].to_pylist()) for each in goals]
    shares = fair_shares(list(map(len, by_goal)), budget.telling_columns)
    return [
        GoalColumns(
            each.goal,
            phrases.goal(each.goal),
            [_column(run, phrases, each.goal, singles) for singles in columns[:share]],
        )
        for each, columns, share in zip(goals, by_goal, shares, strict=True)
        if share
    ]


def _significant_columns(run: RuleRun, singles: list[Row]) -> list[list[Row]]:
    by_column = defaultdict(list)
    for row in singles:
        by_column[run.conditions[row["condition_id"]].attribute].append(row)
    return [
        rows
        for rows in by_column.values()
        if any(row["p_adjusted"] <= SIGNIFICANCE for row in rows)
    ]


def _column(run: RuleRun, phrases: Phrases, goal: GoalRecord, singles: list[Row]) -> TellingColumn:
    """Each row is in one bar. Text goes from the highest rate down, and the rest in its order."""
    name = run.conditions[singles[0]["condition_id"]].attribute
    kept = _without_overlaps(run, goal, singles)
    bars = [
        ValueBar(
            phrases.values(run.conditions[row["condition_id"]]),
            row["covered"],
            row["hits"] / row["covered"],
        )
        for row in kept
    ]
    if phrases.family(name) == "text":
        bars.sort(key=lambda bar: -bar.rate)
    if others := goal.total_rows - sum(row["covered"] for row in kept):
        hits = goal.goal_rows - sum(row["hits"] for row in kept)
        bars.append(ValueBar("all other rows", others, hits / others))
    return TellingColumn(phrases.title(name), bars)


def _without_overlaps(run: RuleRun, goal: GoalRecord, singles: list[Row]) -> list[Row]:
    """Those that depart most from the base rate, for their size, come first in the choice."""

    def departure(row: Row) -> float:
        return float(abs(row["hits"] - goal.base_rate * row["covered"]) / math.sqrt(row["covered"]))

    own, chosen = run.in_dialect(), dict[int, Condition]()
    for row in sorted(singles, key=departure, reverse=True):
        condition = run.condition(row["condition_id"], own)
        if len(chosen) < _MAX_VALUES and not any(map(condition.overlaps, chosen.values())):
            chosen[row["condition_id"]] = condition
    return [row for row in singles if row["condition_id"] in chosen]

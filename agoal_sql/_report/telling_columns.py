"""Which columns matter: a rate or a mean in each value or range of a column, taken alone."""

import math
from collections import defaultdict

from agoal_sql._model.conditions import Condition
from agoal_sql._model.kinds.mean_rules import MeanRuleRun
from agoal_sql._model.kinds.rules import RuleRun
from agoal_sql._model.records import GoalRecord
from agoal_sql._model.run import Row
from agoal_sql._report.axes import Scale, amount_scale, rate_scale
from agoal_sql._report.budget import PageBudget, fair_shares, leading_goals
from agoal_sql._report.phrases import GoalPhrase, Phrases
from agoal_sql._stats.measures import SIGNIFICANCE
from agoal_sql._value_type import value_type

_MAX_VALUES = 8
_MIN_COLUMNS_PER_GOAL = 6


@value_type
class ValueBar:
    words: str
    covered: int
    total: float  # The hits, or the sum of the amount.

    @property
    def value(self) -> float:
        return self.total / self.covered


@value_type
class TellingColumn:
    title: str
    bars: list[ValueBar]


@value_type
class GoalColumns:
    goal: GoalRecord
    phrase: GoalPhrase
    columns: list[TellingColumn]
    scale: Scale


@value_type
class AmountColumns:
    rows: int  # Of the sample, which for a small table is all of it.
    columns: list[TellingColumn]
    scale: Scale


def telling_columns(run: RuleRun, budget: PageBudget) -> list[GoalColumns]:
    phrases, tables = Phrases(run), run.side_rows_by_goal("singles")
    # The second of two goals has the first one's rates, taken from 100%.
    is_mirrored = len(run.definitions) == 2
    goals = leading_goals(run, max(1, budget.telling_columns // _MIN_COLUMNS_PER_GOAL))
    goals = goals[:1] if is_mirrored else goals
    by_goal = [_significant_columns(run, tables[each.number].to_pylist()) for each in goals]
    shares = fair_shares(list(map(len, by_goal)), budget.telling_columns)
    drawn = []
    for goal, own, share in zip((each.goal for each in goals), by_goal, shares, strict=True):
        if columns := [_rates(run, phrases, goal, singles) for singles in own[:share]]:
            scale = rate_scale(goal.base_rate, _values(columns))
            drawn.append(GoalColumns(goal, phrases.goal(goal), columns, scale))
    return drawn


def telling_means(run: MeanRuleRun, budget: PageBudget) -> list[AmountColumns]:
    """High and low share their charts, so there is at most one entry."""
    profiles = run.side_tables["mean_profiles"].to_pylist()[: budget.telling_columns]
    if not profiles:
        return []
    phrases, columns = Phrases(run), []
    rows, total = sum(profiles[0]["covered"]), sum(profiles[0]["totals"])
    for each in profiles:
        bars = list(map(ValueBar, each["lows"][:-1], each["covered"], each["totals"]))
        columns.append(_column(phrases, each["attribute"], bars, rows, total))
    return [AmountColumns(rows, columns, amount_scale(total / rows, _values(columns)))]


def _values(columns: list[TellingColumn]) -> list[float]:
    return [bar.value for column in columns for bar in column.bars]


def _significant_columns(run: RuleRun, singles: list[Row]) -> list[list[Row]]:
    by_column = defaultdict(list)
    for row in singles:
        by_column[run.conditions[row["condition_id"]].attribute].append(row)
    return [
        rows
        for rows in by_column.values()
        if any(row["p_adjusted"] <= SIGNIFICANCE for row in rows)
    ]


def _rates(run: RuleRun, phrases: Phrases, goal: GoalRecord, singles: list[Row]) -> TellingColumn:
    name = run.conditions[singles[0]["condition_id"]].attribute
    bars = [
        ValueBar(phrases.values(run.conditions[row["condition_id"]]), row["covered"], row["hits"])
        for row in _without_overlaps(run, goal, singles)
    ]
    return _column(phrases, name, bars, goal.total_rows, goal.goal_rows)


def _column(
    phrases: Phrases, name: str, bars: list[ValueBar], rows: int, total: float
) -> TellingColumn:
    """Each row is in one bar. Text goes from the highest bar down, and the rest in its order."""
    if phrases.family(name) == "text":
        bars = sorted(bars, key=lambda bar: -bar.value)
    if others := rows - sum(bar.covered for bar in bars):
        bars = [*bars, ValueBar("all other rows", others, total - sum(bar.total for bar in bars))]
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

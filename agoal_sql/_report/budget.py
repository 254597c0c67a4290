"""How much of a run fits on a page, and which goals get a place first."""

import math
from collections.abc import Sequence
from dataclasses import astuple

import numpy as np
import pyarrow as pa

from agoal_sql._arrays import to_numpy
from agoal_sql._model.records import GoalRecord
from agoal_sql._model.run import Run
from agoal_sql._stats.measures import SIGNIFICANCE
from agoal_sql._value_type import value_type

MAX_PAGE_BYTES = 2_000_000
MAX_NOTEBOOK_BYTES = 50_000


@value_type
class PageBudget:
    """The most of each thing, over all goals."""

    goals: int = 300
    statements: int = 600
    profiles: int = 120
    scatters: int = 12
    gains_curves: int = 12
    telling_columns: int = 36
    heat_maps: int = 30
    blocks: int = 40  # Along a side of a heat map. A finer grid keeps only its exact outline.
    strips: int = 200  # Of one region. With more, they are not spelled out.
    listed_rules: int = 10_000
    listed_ranges: int = 1_500
    listed_regions: int = 300

    def times(self, factor: float) -> "PageBudget":
        return PageBudget(*(max(1, int(most * factor)) for most in astuple(self)))


NOTEBOOK_BUDGET = PageBudget(goals=8, statements=24, heat_maps=3)


@value_type
class RankedGoal:
    number: int  # The goal's position in the run.
    goal: GoalRecord
    rows: pa.Table
    least_p: float

    @property
    def is_significant(self) -> bool:
        return self.least_p <= SIGNIFICANCE


def leading_goals(run: Run, most: int) -> list[RankedGoal]:
    """The goals with the strongest evidence, in reading order.

    Within a target the rarest goal comes first, as people mostly ask about that one.
    """
    goals = [
        RankedGoal(number, goal, rows, float(np.min(to_numpy(rows["p_adjusted"]), initial=2)))
        for number, (goal, rows) in enumerate(run.by_goal())
    ]
    place_of = {column.name: place for place, column in enumerate(run.columns)}
    return sorted(
        sorted(goals, key=lambda each: each.least_p)[:most],
        key=lambda each: (
            not each.is_significant,
            place_of[each.goal.target],
            each.goal.kind == "negative",
            each.goal.base_rate,
            each.number,
        ),
    )


def fair_shares(wanted: Sequence[int], total: int) -> list[int]:
    """Equal shares of the total. What one does not need goes to the others."""
    shares = [0] * len(wanted)
    for done, index in enumerate(sorted(range(len(wanted)), key=wanted.__getitem__)):
        shares[index] = min(wanted[index], math.ceil(total / (len(wanted) - done)))
        total -= shares[index]
    return shares

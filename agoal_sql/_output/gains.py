"""The one point of a goal's gains that is worth quoting."""

from decimal import ROUND_FLOOR, Decimal
from itertools import count

import pyarrow as pa

from agoal_sql._model.records import GoalRecord
from agoal_sql._value_type import value_type


@value_type
class Shares:
    flagged: float  # Of all rows.
    caught: float  # Of the goal's rows.


@value_type
class GainsPoint:
    probability: str  # The roundest threshold that flags exactly these rows.
    searched: Shares
    held_out: Shares | None


def gains_points(goal: GoalRecord, gains: pa.Table) -> list[GainsPoint]:
    """From the highest probability down."""
    steps = sorted(gains.to_pylist(), key=lambda step: -step["probability"])
    next_lower = [step["probability"] for step in steps[1:]] + [-1.0]
    held_total, held_goal = goal.holdout_total_rows, goal.holdout_goal_rows
    return [
        GainsPoint(
            roundest_between(lower, step["probability"]),
            Shares(step["flagged"] / goal.total_rows, step["caught"] / goal.goal_rows),
            Shares(step["holdout_flagged"] / held_total, step["holdout_caught"] / held_goal)
            if held_total and held_goal
            else None,
        )
        for step, lower in zip(steps, next_lower, strict=False)
        if goal.goal_rows
    ]


def telling_point(points: list[GainsPoint]) -> GainsPoint | None:
    """Where the rules are furthest ahead of flagging at random; None where they never are."""

    def lead(point: GainsPoint) -> float:
        return point.searched.caught - point.searched.flagged

    return max((point for point in points if lead(point) > 0), key=lead, default=None)


def roundest_between(above: float, at_most: float) -> str:
    exact = Decimal(repr(at_most))
    cuts = (exact.quantize(Decimal(10) ** -digits, ROUND_FLOOR) for digits in count(2))
    return format(next(cut for cut in cuts if float(cut) > above or cut == exact), "f")

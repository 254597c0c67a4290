"""What a run measures in its rows: the rate of a goal, or the mean of an amount."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import ClassVar

from agoal_sql._model.kinds.amount_run import HIGH
from agoal_sql._model.records import GoalRecord
from agoal_sql._model.run import Row, Run
from agoal_sql._output.amount_wording import amount, signed
from agoal_sql._output.wording import conclusion, percent, times
from agoal_sql._report.axes import Scale, amount_scale, rate_scale
from agoal_sql._report.phrases import GoalPhrase, Phrases
from agoal_sql._value_type import value_type

# A cell of the page's table: a count, or a number to sort by (None for last) with its text.
ListedCell = int | tuple[float | None, str]


@value_type
class Estimate:
    """A rate or a mean in some rows."""

    value: float
    low: float | None
    high: float | None
    held_out: float | None


class Outcome(ABC):
    # Its words are the macros of `outcomes/<quantity>.html`.
    quantity: ClassVar[str]
    # Where a run of ranges keeps its bars, and their column of sums.
    profile_table: ClassVar[str]
    profile_sums: ClassVar[str]
    # By the key that the page's script sorts on.
    listed_headings: ClassVar[dict[str, str]]

    @abstractmethod
    def goal_name(self, run: Run, goal: GoalRecord) -> str: ...

    @abstractmethod
    def goal_phrase(self, phrases: Phrases, goal: GoalRecord) -> GoalPhrase: ...

    @abstractmethod
    def estimate(self, row: Row) -> Estimate: ...

    @abstractmethod
    def scale(self, goal: GoalRecord, values: Sequence[float]) -> Scale:
        """An axis that holds these values and the goal's overall one."""

    @abstractmethod
    def holds_up(self, goal: GoalRecord, held_out: float) -> bool:
        """Whether it is on the right side of all the held-out rows."""

    @abstractmethod
    def listed_cells(self, row: Row) -> dict[str, ListedCell]:
        """Only those of the `listed_headings` that rows of its kind have."""


class Rate(Outcome):
    quantity = "rate"
    profile_table, profile_sums = "profiles", "hits"
    listed_headings: ClassVar = {
        "covered": "Covered",
        "hits": "Hits",
        "confidence": "Confidence",
        "lift": "Lift",
        "holdout": "Held out",
    }

    def goal_name(self, run: Run, goal: GoalRecord) -> str:
        return conclusion(run, goal)

    def goal_phrase(self, phrases: Phrases, goal: GoalRecord) -> GoalPhrase:
        return phrases.goal(goal)

    def estimate(self, row: Row) -> Estimate:
        covered = row.get("holdout_covered")
        held_out = row["holdout_hits"] / covered if covered else None
        return Estimate(row["confidence"], row["confidence_low"], row["confidence_high"], held_out)

    def scale(self, goal: GoalRecord, values: Sequence[float]) -> Scale:
        return rate_scale(goal.base_rate, values)

    def holds_up(self, goal: GoalRecord, held_out: float) -> bool:
        return held_out > (goal.holdout_goal_rows or 0) / (goal.holdout_total_rows or 1)

    def listed_cells(self, row: Row) -> dict[str, ListedCell]:
        cells: dict[str, ListedCell] = {
            "covered": row["covered"],
            "hits": row["hits"],
            "confidence": (round(row["confidence"], 9), percent(row["confidence"])),
            "lift": (round(row["lift"] or 0, 6), times(row["lift"])),
        }
        if (covered := row.get("holdout_covered")) is not None:
            rate = round(row["holdout_hits"] / covered, 9) if covered else None
            cells["holdout"] = rate, f"{percent(rate)} of {covered:,}" if covered else "no rows"
        return cells


class Mean(Outcome):
    quantity = "mean"
    profile_table, profile_sums = "mean_profiles", "totals"
    listed_headings: ClassVar = {
        "covered": "Covered",
        "mean": "Mean",
        "total": "Total",
        "effect": "Effect",
        "holdout": "Held out",
    }

    def goal_name(self, run: Run, goal: GoalRecord) -> str:
        return f"{goal.target} is {goal.goal}"

    def goal_phrase(self, phrases: Phrases, goal: GoalRecord) -> GoalPhrase:
        heading = f"{phrases.title(goal.target)} is {goal.goal}"
        return GoalPhrase(heading, f"is {goal.goal}", f"are {goal.goal}")

    def estimate(self, row: Row) -> Estimate:
        return Estimate(row["mean"], *map(row.get, ("mean_low", "mean_high", "holdout_mean")))

    def scale(self, goal: GoalRecord, values: Sequence[float]) -> Scale:
        return amount_scale(goal.overall_mean or 0.0, values)

    def holds_up(self, goal: GoalRecord, held_out: float) -> bool:
        overall = goal.holdout_mean or 0.0
        return held_out > overall if goal.goal == HIGH else held_out < overall

    def listed_cells(self, row: Row) -> dict[str, ListedCell]:
        among = [row["overall_mean"]]
        cells: dict[str, ListedCell] = {
            "covered": row["covered"],
            "mean": (row["mean"], amount(row["mean"], among)),
            "total": (row["total"], amount(row["total"])),
        }
        if "effect" in row:
            is_added = row["is_best"] and row["is_significant"]
            cells["effect"] = (row["effect"], signed(row["effect"])) if is_added else (None, "-")
        if (covered := row.get("holdout_covered")) is not None:
            words = f"{amount(row['holdout_mean'], among)} in {covered:,}"
            cells["holdout"] = (row["holdout_mean"], words) if covered else (None, "no rows")
        return cells


RATE, MEAN = Rate(), Mean()

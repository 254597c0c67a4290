"""Ranges of an amount for the terminal: bars of its mean along each column."""

import numpy as np

from agoal_sql._arrays import Floats
from agoal_sql._model.kinds.amount_run import HIGH
from agoal_sql._model.kinds.mean_ranges import MeanRangeRun
from agoal_sql._model.run import Row
from agoal_sql._output.amount_wording import amount, amount_heading
from agoal_sql._output.ranges_text import RangeTable, show_range_tables
from agoal_sql._output.screen import Screen
from agoal_sql._output.wording import plain
from agoal_sql._spelling import spelled


class _MeanTable(RangeTable):
    quantity = "mean"
    sums = "totals"
    number_headings = ("total", "covered", "mean")

    def show_heading(self, screen: Screen) -> None:
        screen.line()
        screen.line(amount_heading(self.goal, self._means), "bold")

    def numbers(self, row: Row) -> list[str]:
        return self.column_numbers(row["total"], row["covered"])

    def column_numbers(self, total: float, covered: int) -> list[str]:
        return [amount(total), f"{covered:,}", amount(total / covered, self._means)]

    def heights(self, means: Floats) -> Floats:
        """All columns share the scale of the ranges' means, so that a flat one looks flat."""
        reach = max(abs(mean - self._overall) for mean in self._means)
        low, high = float(means.min()), float(means.max())
        middle, span = (low + high) / 2, max(high - low, reach)
        return np.clip((means - middle) / (span or 1) + 0.5, 0, 1)

    def best_bucket(self, profile: Row) -> str | None:
        if (threshold := self.run.options.mean_threshold(self.goal.goal)) is None:
            return None
        return amount(profile["best_mean"], [float(threshold)])

    def threshold(self) -> str:
        is_high = self.goal.goal == HIGH
        if (threshold := self.run.options.mean_threshold(self.goal.goal)) is None:
            return spelled(
                f". For the widest range, give {'--min-mean' if is_high else '--max-mean'}"
            )
        return f", mean {'>=' if is_high else '<='} {plain(float(threshold))}"

    def objective_name(self, objective: str) -> str:
        if objective == "mean":
            return "Highest" if self.goal.goal == HIGH else "Lowest"
        return super().objective_name(objective)

    @property
    def _overall(self) -> float:
        return self.goal.overall_mean or 0.0

    @property
    def _means(self) -> list[float]:
        return [self._overall, *(row["mean"] for row in self.ranges)]


def show_mean_ranges(screen: Screen, run: MeanRangeRun, top: int | None) -> None:
    legend = "Highest, Lowest: the most extreme mean with that support. "
    if run.options.min_mean is None and run.options.max_mean is None:
        legend += "Best balance: the greatest total beyond the overall mean."
    else:
        legend += (
            "Widest: the most rows with that mean. Best balance: the greatest total beyond that "
            "mean, or else beyond the overall one."
        )
    show_range_tables(screen, run, top, _MeanTable, legend)

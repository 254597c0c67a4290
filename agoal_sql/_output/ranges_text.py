"""Ranges for the terminal: bars along each column, with the ranges marked below them."""

from abc import ABC, abstractmethod
from collections import defaultdict
from typing import ClassVar

import numpy as np
import pyarrow as pa

from agoal_sql._arrays import Floats
from agoal_sql._model.kinds.ranges import AlongColumnsRun, RangeRun
from agoal_sql._model.records import GoalRecord
from agoal_sql._model.run import Row
from agoal_sql._output.rule_cells import NOT_SIGNIFICANT, mark_of
from agoal_sql._output.screen import Cell, Screen, text
from agoal_sql._output.summary_text import clearest_goals, show_goal, show_goals_left_out
from agoal_sql._output.wording import percent, percent_below, plain, times, with_left_out
from agoal_sql._text import counted
from agoal_sql._value_type import value_type

_BARS = 14
_NARROW_SCREEN = 76
_WIDTH_BESIDE_NUMBERS = 50
_NARROW_BARS = 7
_LEVELS = "▁▂▃▄▅▆▇█"
_COLUMNS_SHOWN = 4
_MANY_GOALS = 10


@value_type
class RangeTable(ABC):
    """What one goal's table says in words and numbers, which differs between goals and means."""

    quantity: ClassVar[str]  # What the bars show.
    sums: ClassVar[str]  # The profile's column that they are drawn from.
    # A narrow screen goes without the first.
    number_headings: ClassVar[tuple[str, ...]]

    run: AlongColumnsRun
    goal: GoalRecord
    ranges: list[Row]  # Those that are shown.

    @abstractmethod
    def show_heading(self, screen: Screen) -> None: ...

    @abstractmethod
    def numbers(self, row: Row) -> list[str]: ...

    @abstractmethod
    def column_numbers(self, total: float, covered: int) -> list[str]:
        """As `numbers`, for all the rows that a column has."""

    @abstractmethod
    def heights(self, means: Floats) -> Floats:
        """Of the bars, from 0 to 1."""

    @abstractmethod
    def best_bucket(self, profile: Row) -> str | None:
        """What falls short of the widest range's threshold; None where there is no threshold."""

    @abstractmethod
    def threshold(self) -> str:
        """Of the widest range."""

    def objective_name(self, objective: str) -> str:
        return self.run.objective_names[objective]


class _RateTable(RangeTable):
    quantity = "rate"
    sums = "hits"
    number_headings = ("hits", "covered", "conf.", "lift")

    def show_heading(self, screen: Screen) -> None:
        show_goal(screen, self.run, self.goal)

    def numbers(self, row: Row) -> list[str]:
        return [*self.column_numbers(row["hits"], row["covered"]), times(row["lift"])]

    def column_numbers(self, total: float, covered: int) -> list[str]:
        return [f"{total:,}", f"{covered:,}", percent(total / covered if covered else None)]

    def heights(self, means: Floats) -> Floats:
        return means / (float(means.max()) or 1)

    def best_bucket(self, profile: Row) -> str:
        return percent_below(profile["best_confidence"], self.goal.min_confidence)

    def threshold(self) -> str:
        auto = " (auto)" if self.run.options.min_confidence is None else ""
        return f", confidence >= {plain(self.goal.min_confidence)}{auto}"


def show_ranges(screen: Screen, run: RangeRun, top: int | None) -> None:
    legend = (
        "Surest: the highest confidence with that support. Widest: the most rows with that "
        "confidence. Best balance: the greatest gain."
    )
    show_range_tables(screen, run, top, _RateTable, legend)


def show_range_tables(
    screen: Screen, run: AlongColumnsRun, top: int | None, table_type: type[RangeTable], legend: str
) -> None:
    shown: list[Row] = []
    most = _COLUMNS_SHOWN if len(run.goals) <= _MANY_GOALS else 1
    [profiles] = map(run.side_rows_by_goal, run.side_table_names)
    numbers, goals = clearest_goals(run, None if top else _MANY_GOALS), list(run.by_goal())
    for number in numbers:
        (goal, ranges), its_profiles = goals[number], profiles[number]
        first = ranges.slice(0, top or len(run.objective_names) * most).to_pylist()
        is_cut_short = top is not None or run.is_excerpt
        table = table_type(run, goal, first)
        shown += _show_table(screen, table, its_profiles, None if is_cut_short else most)
    screen.line()
    show_goals_left_out(screen, len(goals) - len(numbers), "--top N")
    screen.line(f"{legend} Bars run from low values to high, with about equal rows.", "dim")
    if not all(row["is_significant"] for row in shown):
        screen.line(NOT_SIGNIFICANT, "dim")
    if not all(row["is_exact"] for row in shown):
        screen.hint("Ranges end at bucket borders. --exact tries every value.", "dim")


def _show_table(
    screen: Screen, table: RangeTable, profiles: pa.Table, column_count: int | None
) -> list[Row]:
    """The first columns in full; or, without a count, just the table's ranges. Returns those."""
    longest = max((len("".join(table.numbers(row))) for row in table.ranges), default=0)
    is_narrow = screen.width < max(_NARROW_SCREEN, _WIDTH_BESIDE_NUMBERS + longest)
    is_whole = column_count is not None
    by_column: dict[str, dict[str, Row]] = defaultdict(dict)
    for row in table.ranges:
        by_column[row["attribute"]][row["objective"]] = row
    shown = profiles.slice(0, column_count).to_pylist()
    shown = [each for each in shown if is_whole or each["attribute"] in by_column]
    bar_count = _NARROW_BARS if is_narrow else _BARS
    rows = [
        row
        for each in shown
        for row in _column_rows(table, each, by_column[each["attribute"]], bar_count, is_whole)
    ]
    headings = ["", f"{table.quantity} by value", "range", *table.number_headings]
    if is_narrow:
        headings = ["", table.quantity, "range", *headings[4:]]
        rows = [[*row[:3], *row[4:]] for row in rows]
    table.show_heading(screen)
    screen.table(headings, rows, wrapping=[2], labels=2)
    columns = with_left_out(counted(len(profiles), "column"), len(profiles) - len(shown))
    screen.line(
        f"{columns} Support >= {plain(float(table.run.options.min_support))}{table.threshold()}.",
        "dim",
        indent=2,
    )
    return [row for each in shown for row in by_column[each["attribute"]].values()]


def _column_rows(
    table: RangeTable, profile: Row, found: dict[str, Row], bar_count: int, is_whole: bool
) -> list[list[Cell]]:
    bars, borders = _bars(table, profile, bar_count)
    rows: list[list[Cell]] = [["", text(bars, "cyan"), text(profile["attribute"], "bold")]]
    if (covered := sum(profile["covered"])) < table.goal.total_rows:
        # --given or missing values leave these rows, and a range is judged against them.
        numbers = table.column_numbers(sum(profile[table.sums]), covered)
        rows.append([text(cell, "dim") for cell in ("", "", "any value", *numbers)])
    for objective in table.run.objective_names:
        name = table.objective_name(objective)
        if row := found.get(objective):
            start, stop = row["rows_below"], row["rows_below"] + row["covered"]
            inside = (borders[1:] > start) & (borders[:-1] < stop)
            marker = "".join("━" if flag else "·" for flag in inside)
            low, high = row["readable_low"], row["readable_high"]
            ends = [low] if low == high else [low, f"to {high}"]
            rows.append([name + mark_of(row), marker, ends, *table.numbers(row)])
        elif is_whole and (shortfall := _shortfall(table, objective, profile, found)):
            rows.append([name, "", text(f"none: {shortfall}", "dim")])
    return rows


def _shortfall(
    table: RangeTable, objective: str, profile: Row, found: dict[str, Row]
) -> str | None:
    """Why a column has no range for an objective."""
    options = table.run.options
    if objective != "support":
        share = sum(profile["covered"]) / table.goal.total_rows
        return f"support is {percent_below(share, float(options.min_support))}"
    is_sure = options.exact or all(row["is_exact"] for row in found.values())
    best = table.best_bucket(profile)
    return best and f"best {'is' if is_sure else 'bucket'} {best}"


def _bars(table: RangeTable, profile: Row, count: int) -> tuple[str, Floats]:
    """The rate or mean in equal shares of the rows, and the row counts at which the shares meet."""
    covered, sums = (np.cumsum([0, *profile[name]]) for name in ("covered", table.sums))
    borders = np.linspace(0, covered[-1], count + 1)
    means = np.diff(np.interp(borders, covered, sums)) * count / max(covered[-1], 1)
    levels = np.rint(table.heights(means) * (len(_LEVELS) - 1)).astype(int)
    return "".join(_LEVELS[level] for level in levels), borders

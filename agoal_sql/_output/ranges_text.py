"""Ranges for the terminal: the goal's rate along each column, with the ranges marked below it."""

from collections import defaultdict
from typing import Any

import numpy as np

from agoal_sql._model.kinds.ranges import RangeRun
from agoal_sql._model.records import GoalRecord
from agoal_sql._output.rules_text import NOT_SIGNIFICANT, mark_of
from agoal_sql._output.screen import Cell, Screen, text
from agoal_sql._output.summary_text import show_goal
from agoal_sql._output.wording import percent, percent_below, plain, times
from agoal_sql._text import counted

_BARS = 14
_NARROW_SCREEN = 76
_NARROW_BARS = 7
_LEVELS = "▁▂▃▄▅▆▇█"
_COLUMNS_SHOWN = 4
_MANY_GOALS = 10


def show_ranges(screen: Screen, run: RangeRun, top: int | None) -> None:
    marks, is_exact, is_narrow = set(), True, screen.width < _NARROW_SCREEN
    is_cut_short = top is not None or run.is_excerpt
    bar_count = _NARROW_BARS if is_narrow else _BARS
    for (goal, ranges), profiles in zip(
        run.by_goal(), run.side_rows_by_goal("profiles"), strict=True
    ):
        show_goal(screen, run, goal)
        most = _COLUMNS_SHOWN if len(run.goals) <= _MANY_GOALS else 1
        by_column = defaultdict(list)
        for row in ranges.slice(0, top or 3 * most).to_pylist():
            by_column[row["attribute"]].append(row)
        shown = profiles.slice(0, None if is_cut_short else most).to_pylist()
        shown = [each for each in shown if each["attribute"] in by_column or not is_cut_short]
        rows: list[list[Cell]] = []
        for profile in shown:
            found = by_column[profile["attribute"]]
            marks |= {mark_of(row) for row in found}
            is_exact &= all(row["is_exact"] for row in found)
            rows += _column_rows(run, goal, profile, found, bar_count, is_cut_short)
        headings = ["", "rate, low to high", "range", "hits", "covered", "conf.", "lift"]
        if is_narrow:
            headings = ["", "rate", "range", *headings[4:]]
            rows = [[*row[:3], *row[4:]] for row in rows]
        screen.table(headings, rows, wrapping=[2], labels=2)
        left_out = len(profiles) - len(shown)
        auto = " (auto)" if run.options.min_confidence is None else ""
        screen.line(
            f"{counted(len(profiles), 'column')}{f', {left_out:,} left out' if left_out else ''}. "
            f"Support >= {plain(float(run.options.min_support))}, "
            f"confidence >= {plain(goal.min_confidence)}{auto}.",
            "dim",
            indent=2,
        )
    screen.line()
    screen.line(
        "confidence: the surest range with that support. support: the widest with that "
        "confidence. gain: the best balance. Bars have about equal rows.",
        "dim",
    )
    if "?" in marks:
        screen.line(NOT_SIGNIFICANT, "dim")
    if not is_exact:
        screen.line("Ranges end at bucket borders. --exact tries every value.", "dim")


def _column_rows(
    run: RangeRun,
    goal: GoalRecord,
    profile: dict[str, Any],
    found: list[dict[str, Any]],
    bar_count: int,
    is_cut_short: bool,
) -> list[list[Cell]]:
    bars, borders = _bars(profile, bar_count)
    rows: list[list[Cell]] = [["", text(bars, "cyan"), text(profile["attribute"], "bold")]]
    if (covered := sum(profile["covered"])) < goal.total_rows:
        # --given or missing values leave these rows, and a range is judged against them.
        hits = sum(profile["hits"])
        counts = [f"{hits:,}", f"{covered:,}", percent(hits / covered if covered else None)]
        rows.append([text(cell, "dim") for cell in ("", "", "any value", *counts)])
    by_objective = {row["objective"]: row for row in found}
    for objective in ("confidence", "support", "gain"):
        if row := by_objective.get(objective):
            start, stop = row["rows_below"], row["rows_below"] + row["covered"]
            inside = (borders[1:] > start) & (borders[:-1] < stop)
            marker = "".join("━" if flag else "·" for flag in inside)
            low, high = row["readable_low"], row["readable_high"]
            ends = [low] if low == high else [low, f"to {high}"]
            counts = [f"{row['hits']:,}", f"{row['covered']:,}", percent(row["confidence"])]
            rows.append(
                [objective + mark_of(row).strip(), marker, ends, *counts, times(row["lift"])]
            )
        elif objective == "support" and not is_cut_short:
            best = percent_below(profile["best_confidence"], goal.min_confidence)
            is_sure = run.options.exact or all(row["is_exact"] for row in found)
            words = f"none: best is {best}" if is_sure else f"none: best bucket {best}"
            rows.append([objective, "", text(words, "dim")])
        elif not is_cut_short:
            most = percent_below(covered / goal.total_rows, float(run.options.min_support))
            rows.append([objective, "", text(f"none: support is {most}", "dim")])
    return rows


def _bars(profile: dict[str, Any], count: int) -> tuple[str, Any]:
    """The rate in equal shares of the rows, and the row counts at which the shares meet."""
    covered, hits = (np.cumsum([0, *profile[name]]) for name in ("covered", "hits"))
    borders = np.linspace(0, covered[-1], count + 1)
    shares = np.diff(np.interp(borders, covered, hits))
    heights = np.rint(shares / (shares.max() or 1) * (len(_LEVELS) - 1)).astype(int)
    return "".join(_LEVELS[height] for height in heights), borders

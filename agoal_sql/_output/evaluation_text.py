"""A recount for the terminal: each rule as it was mined, and as it is now."""

from typing import Any

import pyarrow as pa

from agoal_sql._model.kinds.short_listed import ShortListedRun
from agoal_sql._model.run import Run
from agoal_sql._output.rules_text import HEADINGS, count_cells, premise_cell
from agoal_sql._output.screen import Cell, Screen, text
from agoal_sql._output.summary_text import show_goal
from agoal_sql._output.wording import percent, times
from agoal_sql._text import counted

_RANGES_SHOWN = 6


def show_evaluation(screen: Screen, run: Run, group_count: int, top: int | None) -> None:
    """`run` holds the recount: `group_count` rows for each rule."""
    noun = run.noun
    screen.line(f"{run.source_table}: the {noun}s of {run.title.lower()}, recounted")
    for goal, rows in run.by_goal():
        show_goal(screen, run, goal)
        shown = top or (
            len(_best(run, rows, group_count)) if isinstance(run, ShortListedRun) else _RANGES_SHOWN
        )
        cells: list[list[Cell]] = []
        recounts = rows.slice(0, shown * group_count).to_pylist()
        for start in range(0, len(recounts), group_count):
            cells += _rows(run, recounts[start : start + group_count], noun)
        if cells:
            screen.table(("id", noun, *HEADINGS), cells, wrapping=[1])
        left_out = (len(rows) - len(recounts)) // group_count
        rest = f", {left_out:,} left out" if left_out else ""
        screen.line(f"{counted(len(rows) // group_count, noun)}{rest}.", "dim", indent=2)
    screen.line()
    screen.line("Confidence is hits / covered, with its 95% interval.", "dim")


def _best(run: Run, rows: pa.Table, group_count: int) -> list[dict[str, Any]]:
    firsts = [
        rows.slice(start, 1) for start in range(0, min(len(rows), 20 * group_count), group_count)
    ]
    return run.leading_rows(pa.concat_tables(firsts)) if firsts else []


def _rows(run: Run, groups: list[dict[str, Any]], noun: str) -> list[list[Cell]]:
    first = groups[0]
    premise = premise_cell(run, first) if isinstance(run, ShortListedRun) else first["premise"]
    heading: list[Cell] = [str(first[f"{noun}_id"]), premise]
    counts = [f"{first['mined_hits']:,}", f"{first['mined_covered']:,}"]
    mined = [
        "",
        "  as mined",
        *counts,
        percent(first["mined_confidence"]),
        times(first["mined_lift"]),
    ]
    as_mined: list[Cell] = [text(cell, "dim") for cell in mined]
    if "by_value" not in first:
        return [[*heading, *count_cells(first)], as_mined]
    labels = [
        "is missing" if group["by_value"] is None else f"= {group['by_value']}" for group in groups
    ]
    split: list[list[Cell]] = [
        ["", f"  {first['by_column']} {label}", *count_cells(group)]
        for label, group in zip(labels, groups, strict=True)
    ]
    return [heading, *split, as_mined]

"""A recount for the terminal: each rule as it was mined, and as it is now."""

from typing import Any

import pyarrow as pa

from agoal_sql._model.run import Run
from agoal_sql._output.rules_text import HEADINGS, count_cells, premise_cell
from agoal_sql._output.screen import Cell, Screen, text
from agoal_sql._output.summary_text import show_goal
from agoal_sql._output.wording import percent, times
from agoal_sql._results.tables import by_goal, short_list
from agoal_sql._text import counted

_RANGES_SHOWN = 6


def show_evaluation(screen: Screen, run: Run, parts: int, top: int | None) -> None:
    """`run` holds the recount: `parts` rows for each rule."""
    noun = "rule" if run.command == "mine" else "range"
    screen.line(f"{run.source_table}: the {noun}s of run {run.run_id}, recounted")
    for goal, rows in by_goal(run):
        show_goal(screen, run, goal)
        shown = top or (len(_best(rows, parts)) if noun == "rule" else _RANGES_SHOWN)
        cells: list[list[Cell]] = []
        recounts = rows.slice(0, shown * parts).to_pylist()
        for start in range(0, len(recounts), parts):
            cells += _rows(run, recounts[start : start + parts], noun)
        if cells:
            screen.table(("id", noun, *HEADINGS), cells, wrapping=[1])
        left_out = (len(rows) - len(recounts)) // parts
        rest = f", {left_out:,} left out" if left_out else ""
        screen.line(f"{counted(len(rows) // parts, noun)}{rest}.", "dim", indent=2)
    screen.line()
    screen.line("Confidence is hits / covered, with its 95% interval.", "dim")


def _best(rows: pa.Table, parts: int) -> list[dict[str, Any]]:
    firsts = [rows.slice(start, 1) for start in range(0, min(len(rows), 20 * parts), parts)]
    return short_list(pa.concat_tables(firsts)) if firsts else []


def _rows(run: Run, parts: list[dict[str, Any]], noun: str) -> list[list[Cell]]:
    first = parts[0]
    premise = premise_cell(run, first) if noun == "rule" else first["premise"]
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
        "is missing" if part["by_value"] is None else f"= {part['by_value']}" for part in parts
    ]
    split: list[list[Cell]] = [
        ["", f"  {first['by_column']} {label}", *count_cells(part)]
        for label, part in zip(labels, parts, strict=True)
    ]
    return [heading, *split, as_mined]

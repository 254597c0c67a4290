"""A small heat map in plain characters, with a region in brackets."""

import math
from itertools import pairwise

import numpy as np
from rich.text import Text

from agoal_sql._arrays import Flags, Ints
from agoal_sql._model.heat_map import HeatMap, merge_cells
from agoal_sql._output.screen import Cell, Screen, text
from agoal_sql._output.wording import percent

SHADES = ".:+*#"
_COLOURS = ("dim", "", "yellow", "red", "bold red")
_CELL_WIDTH = 3
_MAX_COLUMNS = 20
_MAX_LINES = 12
_MARGINS = 8


def show_heat_map(screen: Screen, fine: HeatMap) -> None:
    inside = fine.cells_of(fine.marked)
    label_width = max(map(len, fine.y_cuts)) + len(">= ")
    room = min((screen.width - label_width - _MARGINS) // _CELL_WIDTH, _MAX_COLUMNS)
    (width, height), (xs, ys) = inside.shape, np.nonzero(inside)
    x_starts, y_starts = _starts(width, xs, room), _starts(height, ys, _MAX_LINES)
    shown = fine.merged(x_starts, y_starts)
    # A block of cells is marked if most of its rows are inside. Cells decide where rows do not.
    votes = np.where(inside, 1, -1) * (2 * fine.covered + 1)
    is_marked = merge_cells(votes, x_starts, y_starts) >= 0

    top = shown.highest_rate
    levels = np.minimum(shown.rates / (top or 1) * len(SHADES), len(SHADES) - 1).astype(int)
    marks = np.where(shown.covered == 0, 0, np.where(shown.is_thin, 1, 2))
    labels = [f"< {shown.y_cuts[0]}", *(f">= {cut}" for cut in shown.y_cuts)]
    lines: list[list[Cell]] = [
        [text(label, "dim"), _line(levels[:, y], marks[:, y], is_marked[:, y])]
        for y, label in enumerate(labels)
    ]
    axis = _x_axis(shown.x_cuts, screen.width - label_width - _MARGINS)
    below: list[list[Cell]] = [["", text(line, "dim")] for line in axis]
    screen.table(["", ""], [*reversed(lines), *below], wrapping=[], labels=2)
    screen.line(
        f"Across: {fine.x_name}. Up: {fine.y_name}. Rate: {' '.join(SHADES)} from 0% to "
        f"{percent(top)}.",
        "dim",
        indent=2,
    )


def _starts(count: int, spanned: Ints, most: int) -> list[int]:
    """Where blocks of buckets start, if there are too many. None spans an end of the region."""
    if count <= most:
        return list(range(count))
    ends = sorted({0, count, *([spanned.min(), spanned.max() + 1] if len(spanned) else [])})
    size = math.ceil(count / max(most - len(ends) + 2, 1))
    return [
        int(start + (stop - start) * block // block_count)
        for start, stop in pairwise(ends)
        for block_count in [math.ceil((stop - start) / size)]
        for block in range(block_count)
    ]


def _line(levels: Ints, marks: Ints, is_marked: Flags) -> Text:
    borders = np.diff(is_marked.astype(int), prepend=0, append=0)
    brackets = [{1: "[", -1: "]", 0: " "}[step] for step in borders.tolist()]
    line = Text()
    for bracket, level, mark_count in zip(brackets, levels, marks, strict=False):
        line.append(bracket, "bold cyan")
        line.append((SHADES[level] * mark_count).ljust(_CELL_WIDTH - 1), _COLOURS[level])
    return line.append(brackets[-1], "bold cyan")


def _x_axis(cuts: list[str], width: int) -> tuple[str, str]:
    """Ticks between the cells, and their values: as many as fit."""
    ticks, values = "", ""
    for number, cut in enumerate(cuts, start=1):
        at = number * _CELL_WIDTH
        start = max(at - len(cut) // 2, 0)
        if (not values or start > len(values) + 1) and start + len(cut) <= width:
            ticks, values = ticks.ljust(at, "-") + "+", values.ljust(start) + cut
    return ticks.ljust((len(cuts) + 1) * _CELL_WIDTH + 1, "-"), values

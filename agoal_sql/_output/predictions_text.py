"""Scored rows for the terminal: how many got what, and the first few."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import pyarrow as pa
from rich.cells import cell_len, set_cell_size

from agoal_sql._output.amount_wording import amount
from agoal_sql._output.screen import Screen
from agoal_sql._output.wording import percent, with_filter
from agoal_sql._scoring.scorers import Scorer
from agoal_sql._text import counted, printable

ROWS_SHOWN = 10
_GOALS_SHOWN = 10
_BANDS = 5
_MAX_CELL_WIDTH = 24
_GAP = 2
_SCORES = ("rule_confidence", "probability", "predicted_mean")

# A value of the first added column, and its number of rows.
Counts = Sequence[tuple[Any, ...]]


def show_predictions(
    screen: Screen, table: str, scorer: Scorer, counts: Counts, first: pa.Table
) -> None:
    """`first` holds the first rows, all as text."""
    total, added = sum(count for _, count in counts), scorer.added_columns
    rules = counted(len(scorer.condition_ids), "rule")
    scored = with_filter(counted(total, "row"), scorer.where)
    subject = "" if scorer.subject is None else f' for "{scorer.subject}"'
    screen.line(f"{table}: {scored}, {rules} of {scorer.run.title.lower()}{subject}")
    if not total:
        return
    scores = [value for value, _ in counts] if added[0] in _SCORES else []
    tally = _by_band(counts, total) if scores else _by_goal(counts)
    screen.line()
    cells = [[label, f"{count:,}", percent(count / total)] for label, count in tally]
    screen.table((added[0], "rows", "share"), cells, wrapping=[0])
    screen.line()
    columns = _fitting_columns(first, added, scores, screen.width)
    rows = list(zip(*columns.values(), strict=True))
    screen.table(list(columns), rows, wrapping=range(len(columns)))
    screen.line()
    hidden = {"row": total - len(first), "column": first.num_columns - len(columns)}
    if left_out := " and ".join(counted(n, noun) for noun, n in hidden.items() if n):
        screen.hint(f"{left_out} left out. Get all with -o FILE.csv or --view NAME.", "dim")


def _by_goal(counts: Counts) -> list[tuple[str, int]]:
    goals = [(str(goal), count) for goal, count in counts if goal is not None]
    if len(rest := goals[_GOALS_SHOWN:]) > 1:
        goals[_GOALS_SHOWN:] = [(f"({len(rest):,} other goals)", sum(n for _, n in rest))]
    return goals + [("(no rule)", count) for goal, count in counts if goal is None]


def _by_band(counts: Counts, total: int) -> list[tuple[str, int]]:
    """From the highest score down, in bands of about equal rows. A score is never split."""
    bands, above = defaultdict(list), 0
    for score, count in sorted(counts, reverse=True):
        bands[int(_BANDS * (above + count / 2) / total)].append((score, count))
        above += count
    scores = [score for score, _ in counts]
    tally = []
    for band in bands.values():
        ends = dict.fromkeys(amount(score, scores) for score, _ in (band[-1], band[0]))
        tally.append((" to ".join(ends), sum(count for _, count in band)))
    return tally


def _fitting_columns(
    first: pa.Table, added: Sequence[str], scores: list[float], width: int
) -> dict[str, list[str]]:
    """The added columns whole, after as many of the table's own as fit."""

    def needed(name: str, cells: list[str]) -> int:
        return _GAP + max(map(cell_len, [printable(name), *cells]))

    last = {
        name: [
            amount(float(cell), scores) if cell and name in _SCORES else cell or ""
            for cell in first[name].to_pylist()
        ]
        for name in added
    }
    width -= sum(needed(name, cells) for name, cells in last.items())
    own = {}
    for name in first.column_names[: -len(added)]:
        cells = [_shortened(cell or "") for cell in first[name].to_pylist()]
        if (width := width - needed(name, cells)) < 0:
            break
        own[name] = cells
    return own | last


def _shortened(cell: str) -> str:
    cell = printable(cell)
    is_long = cell_len(cell) > _MAX_CELL_WIDTH
    return set_cell_size(cell, _MAX_CELL_WIDTH - 1) + "…" if is_long else cell

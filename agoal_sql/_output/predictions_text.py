"""Scored rows for the terminal: how many got what, and the first few."""

from collections.abc import Sequence
from typing import Any

import pyarrow as pa

from agoal_sql._output.screen import Screen
from agoal_sql._scoring.scorers import Scorer
from agoal_sql._text import counted

ROWS_SHOWN = 10


def show_predictions(
    screen: Screen, table: str, scorer: Scorer, counts: Sequence[tuple[Any, ...]], first: pa.Table
) -> None:
    """`counts` has the rows for each value of the first added column; `first` is all text."""
    total, added = sum(count for _, count in counts), list(scorer.added_columns)
    rules = counted(len(scorer.condition_ids), "rule")
    screen.line(f"{table}: {counted(total, 'row')}, {rules} of {scorer.run.title.lower()}")
    screen.line()
    tally = [["(no rule)" if goal is None else str(goal), f"{count:,}"] for goal, count in counts]
    screen.table((added[0], "rows"), tally, wrapping=[0])
    screen.line()
    names = first.column_names
    shown = names[: min(len(names) - len(added), (screen.width - 45) // 11)] + added
    cells = [[row[name] or "" for name in shown] for row in first.to_pylist()]
    screen.table(shown, [[*row[:-1], row[-1][:5]] for row in cells], range(len(shown) - 2))
    screen.line()
    hidden = {"row": total - len(first), "column": len(names) - len(shown)}
    if left_out := " and ".join(counted(n, noun) for noun, n in hidden.items() if n):
        screen.line(f"{left_out} left out. Get all with -o FILE.csv or --view NAME.", "dim")

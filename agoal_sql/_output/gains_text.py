"""Recounted gains for the terminal: what each probability flags and catches, now and as mined."""

from itertools import groupby

import pyarrow as pa

from agoal_sql._model.run import Row, Run
from agoal_sql._output.screen import Cell, Screen, text
from agoal_sql._output.wording import conclusion, percent

_SHARES_SHOWN = (0.01, 0.05, 0.1, 0.2, 0.3, 0.5)
_HEADINGS = ("probability", "flagged", "of rows", "caught", "of goal", "rate")


def show_gains(screen: Screen, run: Run, gains: pa.Table) -> None:
    rows = gains.to_pylist()
    screen.line(f"{rows[0]['source_table']}: the gains of {run.title.lower()}, recounted")
    for goal in (goal for goal in run.goals if not goal.is_negative):
        own = (row for row in rows if row["goal"] == goal.goal)
        steps = [list(step) for _, step in groupby(own, lambda row: row["probability"])]
        shown = sorted({_nearest(steps, share) for share in _SHARES_SHOWN})
        screen.line()
        screen.line(conclusion(run, goal), "bold")
        screen.table(_HEADINGS, [row for i in shown for row in _rows(steps[i])], wrapping=[0])
        screen.line(
            f"{len(shown)} of {len(steps)} probabilities. Get all with -o FILE.csv.", "dim", 2
        )


def _nearest(steps: list[list[Row]], share: float) -> int:
    """The step that flagged about this share of the mined rows."""
    shares = [step[0]["mined_flagged"] / step[0]["mined_total_rows"] for step in steps]
    return min(range(len(steps)), key=lambda place: abs(shares[place] - share))


def _rows(groups: list[Row]) -> list[list[Cell]]:
    first = groups[0]
    heading = f"{percent(first['probability'])} or more"
    mined: list[Cell] = [text(cell, "dim") for cell in ("  as mined", *_counts(first, "mined_"))]
    if "by_value" not in first:
        return [[heading, *_counts(first)], mined]
    labels = ["is missing" if g["by_value"] is None else f"= {g['by_value']}" for g in groups]
    split: list[list[Cell]] = [
        [f"  {first['by_column']} {label}", *_counts(group)]
        for label, group in zip(labels, groups, strict=True)
    ]
    return [[heading], *split, mined]


def _counts(row: Row, prefix: str = "") -> list[str]:
    names = ("flagged", "caught", "total_rows", "goal_rows")
    flagged, caught, total, goal_rows = (row[prefix + name] for name in names)

    def share(count: int, whole: int) -> str:
        return percent(count / whole if whole else None)

    of_rows, of_goal, rate = share(flagged, total), share(caught, goal_rows), share(caught, flagged)
    return [f"{flagged:,}", of_rows, f"{caught:,}", of_goal, rate]

"""Recounted gains for the terminal: what each probability flags and catches, now and as mined."""

from itertools import groupby

import pyarrow as pa

from agoal_sql._model.run import Row, Run
from agoal_sql._output.gains import roundest_between
from agoal_sql._output.phrase_table import PhraseRow
from agoal_sql._output.screen import Screen
from agoal_sql._output.summary_text import (
    MAX_GOALS_IN_FULL,
    show_goals_left_out,
    show_recount_opening,
)
from agoal_sql._output.wording import conclusion, group_label, percent

_SHARES_SHOWN = (0.01, 0.05, 0.1, 0.2, 0.3, 0.5)
_HEADINGS = ("", "probability", "flagged", "of rows", "caught", "of goal", "rate")


def show_gains(screen: Screen, run: Run, gains: pa.Table) -> None:
    rows = gains.to_pylist()
    headings = [*_HEADINGS, *(["base"] if "by_value" in gains.column_names else [])]
    goals = [goal for goal in run.goals if not goal.is_negative]
    show_recount_opening(screen, run, "gains")
    for goal in goals[:MAX_GOALS_IN_FULL]:
        own = (row for row in rows if row["goal"] == goal.goal)
        steps = [list(step) for _, step in groupby(own, lambda row: row["probability"])]
        shown = sorted({_nearest(steps, share) for share in _SHARES_SHOWN})
        screen.line()
        screen.line(f"{conclusion(run, goal)}  (base rate {_base_rate(steps[0])})", "bold")
        table = [row for place in shown for row in _rows(steps[place], _threshold(steps, place))]
        screen.phrase_table(headings, table, dispensable=("caught", "flagged"))
        if len(shown) < len(steps):
            screen.hint(
                f"{len(shown)} of {len(steps)} probabilities. Get all with -o FILE.csv.", "dim", 2
            )
    screen.line()
    show_goals_left_out(screen, len(goals) - MAX_GOALS_IN_FULL, "-o FILE.csv")
    screen.line("caught: the flagged rows that have the goal. rate: caught / flagged.", "dim")


def _nearest(steps: list[list[Row]], share: float) -> int:
    """The step that flagged about this share of the mined rows."""
    shares = [step[0]["mined_flagged"] / step[0]["mined_total_rows"] for step in steps]
    return min(range(len(steps)), key=lambda place: abs(shares[place] - share))


def _threshold(steps: list[list[Row]], place: int) -> str:
    own = steps[place][0]["probability"]
    lower = (step[0]["probability"] for step in steps if step[0]["probability"] < own)
    return f">= {roundest_between(max(lower, default=-1.0), own)}"


def _rows(groups: list[Row], threshold: str) -> list[PhraseRow]:
    first = groups[0]
    as_mined = PhraseRow("", ["  as mined"], _counts(first, "mined_"), "dim")
    if "by_value" not in first:
        return [PhraseRow("", [threshold], _counts(first)), as_mined]
    split = [
        PhraseRow("", [f"  {group_label(group)}"], [*_counts(group), _base_rate([group])])
        for group in groups
    ]
    return [PhraseRow("", [threshold]), *split, as_mined]


def _base_rate(groups: list[Row]) -> str:
    return _share(*(sum(group[name] for group in groups) for name in ("goal_rows", "total_rows")))


def _counts(row: Row, prefix: str = "") -> list[str]:
    names = ("flagged", "caught", "total_rows", "goal_rows")
    flagged, caught, total, goal_rows = (row[prefix + name] for name in names)
    of_rows, of_goal = _share(flagged, total), _share(caught, goal_rows)
    return [f"{flagged:,}", of_rows, f"{caught:,}", of_goal, _share(caught, flagged)]


def _share(count: int, whole: int) -> str:
    return percent(count / whole if whole else None)

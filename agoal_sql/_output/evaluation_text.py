"""A recount for the terminal: each rule as it was mined, and as it is now."""

from itertools import islice

import pyarrow as pa

from agoal_sql._model.run import Row, Run
from agoal_sql._output.phrase_table import PhraseRow
from agoal_sql._output.rule_cells import COUNT_HEADINGS, count_cells, how_many, premise_phrases
from agoal_sql._output.screen import Screen
from agoal_sql._output.summary_text import (
    MAX_GOALS_IN_FULL,
    show_goal,
    show_goals_left_out,
    show_recount_opening,
)
from agoal_sql._output.wording import group_label, percent, times

_SHOWN_WITHOUT_SHORT_LIST = 6


def show_evaluation(screen: Screen, run: Run, group_count: int, top: int | None) -> None:
    """`run` holds the recount: `group_count` rows for each rule."""
    is_split = "by_value" in run.rows.column_names
    headings = ["id", run.noun, *COUNT_HEADINGS, *(["base"] if is_split else [])]
    show_recount_opening(screen, run, f"{run.noun}s")
    goals = list(islice(run.by_goal(), None if top else MAX_GOALS_IN_FULL))
    for goal, rows in goals:
        show_goal(screen, run, goal)
        shown = leading_recounts(rows, group_count, top)
        if shown:
            table = [row for groups in shown for row in _rows(run, groups)]
            screen.phrase_table(headings, table, dispensable=("95%", "hits", "lift"))
        screen.line(how_many(run, len(rows) // group_count, len(shown)), "dim", indent=2)
    screen.line()
    show_goals_left_out(screen, len(run.goals) - len(goals), "--top N")
    screen.line("conf.: hits / covered, with its 95% interval. lift: conf. / base rate.", "dim")
    if is_split:
        screen.line("base: the goal's rate in all the rows of that group.", "dim")


def leading_recounts(rows: pa.Table, group_count: int, top: int | None) -> list[list[Row]]:
    """Of one goal's first rules, each one's groups. They start with the short list, if any."""
    if top is None and "is_best" in rows.column_names:
        top = sum(rows["is_best"].to_pylist()) // group_count
    count = _SHOWN_WITHOUT_SHORT_LIST if top is None else top
    recounts = rows.slice(0, count * group_count).to_pylist()
    return [recounts[start : start + group_count] for start in range(0, len(recounts), group_count)]


def _rows(run: Run, groups: list[Row]) -> list[PhraseRow]:
    first = groups[0]
    label, premise = str(first[run.id_column]), premise_phrases(run, first)
    counts = [f"{first['mined_hits']:,}", f"{first['mined_covered']:,}"]
    mined = [*counts, percent(first["mined_confidence"]), "", times(first["mined_lift"])]
    as_mined = PhraseRow("", ["  as mined"], mined, "dim")
    if "by_value" not in first:
        return [PhraseRow(label, premise, count_cells(first)), as_mined]
    split = [
        PhraseRow("", [f"  {group_label(group)}"], [*count_cells(group), _base_rate(group)])
        for group in groups
    ]
    return [PhraseRow(label, premise), *split, as_mined]


def _base_rate(group: Row) -> str:
    return percent(group["goal_rows"] / group["total_rows"] if group["total_rows"] else None)

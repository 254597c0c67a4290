"""A recount of amounts for the terminal: each finding's mean as it was mined, and as it is now."""

import pyarrow as pa

from agoal_sql._model.kinds.amount_run import AmountRun
from agoal_sql._model.run import Row
from agoal_sql._output.amount_wording import amount, amount_heading
from agoal_sql._output.screen import Cell, Screen, text
from agoal_sql._text import counted

_SHOWN_WITHOUT_SHORT_LIST = 6


def show_amount_evaluation(
    screen: Screen, run: AmountRun, group_count: int, top: int | None
) -> None:
    """`run` holds the recount: `group_count` rows for each rule or range."""
    noun, has_chance = run.noun, False
    screen.line(f"{run.source_table}: the {noun}s of {run.title.lower()}, recounted")
    for goal, rows in run.by_goal():
        shown = top or _leading_count(rows, group_count)
        recounts = rows.slice(0, shown * group_count).to_pylist()
        has_chance |= not all(row["is_significant"] for row in recounts)
        screen.line()
        screen.line(amount_heading(goal, [row["mean"] for row in recounts]), "bold")
        cells = [
            cell_row
            for start in range(0, len(recounts), group_count)
            for cell_row in _rows(run, recounts[start : start + group_count])
        ]
        if cells:
            screen.table(("id", noun, "covered", "mean", "overall", ""), cells, wrapping=[1])
        left_out = (len(rows) - len(recounts)) // group_count
        rest = f", {left_out:,} left out" if left_out else ""
        screen.line(f"{counted(len(rows) // group_count, noun)}{rest}.", "dim", indent=2)
    screen.line()
    screen.line(
        f"overall: the mean of all those rows, whether the {noun} covers them or not.", "dim"
    )
    if has_chance:
        screen.line("? Not significant on these rows.", "dim")


def _leading_count(rows: pa.Table, group_count: int) -> int:
    """A goal's rows start with its short list, where it has one."""
    if "is_best" not in rows.column_names:
        return _SHOWN_WITHOUT_SHORT_LIST
    return sum(rows["is_best"].to_pylist()) // group_count


def _rows(run: AmountRun, groups: list[Row]) -> list[list[Cell]]:
    first = groups[0]
    heading: list[Cell] = [str(first[run.id_column]), first["premise"]]
    as_mined: list[Cell] = [text(c, "dim") for c in ("", "  as mined", *_numbers(first, "mined_"))]
    if "by_value" not in first:
        return [[*heading, *_numbers(first)], as_mined]
    split: list[list[Cell]] = [["", f"  {_label(group)}", *_numbers(group)] for group in groups]
    return [heading, *split, as_mined]


def _label(group: Row) -> str:
    value = group["by_value"]
    return f"{group['by_column']} {'is missing' if value is None else f'= {value}'}"


def _numbers(row: Row, prefix: str = "") -> list[str]:
    means = [row[f"{prefix}mean"], row[f"{prefix}overall_mean"]]
    mark = "" if row[f"{prefix}is_significant"] else "?"
    return [f"{row[f'{prefix}covered']:,}", *(amount(mean, means) for mean in means), mark]

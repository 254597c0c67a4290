"""A recount of amounts for the terminal: each finding's mean as it was mined, and as it is now."""

from agoal_sql._model.kinds.amount_run import AmountRun
from agoal_sql._model.run import Row
from agoal_sql._output.amount_wording import amount, amount_heading
from agoal_sql._output.evaluation_text import leading_recounts
from agoal_sql._output.phrase_table import PhraseRow
from agoal_sql._output.rule_cells import how_many, premise_phrases
from agoal_sql._output.screen import Screen
from agoal_sql._output.summary_text import show_recount_opening
from agoal_sql._output.wording import group_label


def show_amount_evaluation(
    screen: Screen, run: AmountRun, group_count: int, top: int | None
) -> None:
    """`run` holds the recount: `group_count` rows for each rule or range."""
    noun, has_chance = run.noun, False
    show_recount_opening(screen, run, f"{noun}s")
    for goal, rows in run.by_goal():
        shown = leading_recounts(rows, group_count, top)
        recounts = [row for groups in shown for row in groups]
        has_chance |= not all(row["is_significant"] for row in recounts)
        screen.line()
        screen.line(amount_heading(goal, [row["mean"] for row in recounts]), "bold")
        if shown:
            table = [row for groups in shown for row in _rows(run, groups)]
            screen.phrase_table(("id", noun, "covered", "mean", "overall", ""), table)
        screen.line(how_many(run, len(rows) // group_count, len(shown)), "dim", indent=2)
    screen.line()
    screen.line(
        f"overall: the mean of all those rows, whether the {noun} covers them or not.", "dim"
    )
    if has_chance:
        screen.line("? Not significant on these rows.", "dim")


def _rows(run: AmountRun, groups: list[Row]) -> list[PhraseRow]:
    first = groups[0]
    label, premise = str(first[run.id_column]), premise_phrases(run, first)
    as_mined = PhraseRow("", ["  as mined"], _numbers(first, "mined_"), "dim")
    if "by_value" not in first:
        return [PhraseRow(label, premise, _numbers(first)), as_mined]
    split = [PhraseRow("", [f"  {group_label(group)}"], _numbers(group)) for group in groups]
    return [PhraseRow(label, premise), *split, as_mined]


def _numbers(row: Row, prefix: str = "") -> list[str]:
    means = [row[f"{prefix}mean"], row[f"{prefix}overall_mean"]]
    mark = "" if row[f"{prefix}is_significant"] else "?"
    return [f"{row[f'{prefix}covered']:,}", *(amount(mean, means) for mean in means), mark]

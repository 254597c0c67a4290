"""The cells and keys that the tables of rules share."""

from agoal_sql._model.run import Row, Run
from agoal_sql._output.screen import Screen
from agoal_sql._output.wording import interval, percent, times, with_left_out
from agoal_sql._text import counted

COUNT_HEADINGS = ("hits", "covered", "conf.", "95%", "lift")
NOT_SIGNIFICANT = "? Not significant: a search this wide can find as much by chance."
_NOT_BEST = "~ Not on the short list: it adds little to the rules that are."


def mark_of(rule: Row) -> str:
    return "?" if not rule["is_significant"] else "" if rule.get("is_best", True) else "~"


def show_marks(screen: Screen, rules: list[Row]) -> None:
    marks = set(map(mark_of, rules))
    for key in (NOT_SIGNIFICANT, _NOT_BEST):
        if key[0] in marks:
            screen.line(key, "dim")


def count_cells(row: Row) -> list[str]:
    margin = interval(row["confidence_low"], row["confidence_high"]) if row["covered"] else ""
    counts = [f"{row['hits']:,}", f"{row['covered']:,}"]
    return [*counts, percent(row["confidence"]), margin, times(row["lift"])]


def premise_phrases(run: Run, row: Row) -> list[str]:
    if "condition_ids" not in row:
        return [row["premise"]]
    own = run.in_dialect()
    first, *others = (own.condition(run.conditions[i]).short_words for i in row["condition_ids"])
    return [first, *(f"and {words}" for words in others)]


def how_many(run: Run, found: int, shown: int) -> str:
    """An excerpt does not know how many were found, so it speaks only of its own."""
    excerpt = " in this excerpt" if run.is_excerpt else ""
    return with_left_out(counted(found, run.noun) + excerpt, found - shown)

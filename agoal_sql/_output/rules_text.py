"""Rules for the terminal: per goal, its base rate and its short list."""

from typing import Any

from agoal_sql._model.kinds.rules import RuleRun
from agoal_sql._model.options import MineOptions
from agoal_sql._model.records import GoalRecord
from agoal_sql._model.run import Run
from agoal_sql._output.screen import Cell, Screen, text
from agoal_sql._output.summary_text import show_goal
from agoal_sql._output.wording import interval, percent, plain, times
from agoal_sql._text import counted

HEADINGS = ("hits", "covered", "confidence", "lift")
NOT_SIGNIFICANT = "? Not significant: a search this wide can find as much by chance."
_NOT_BEST = "~ Not on the short list: it adds little to another rule."
_DECIDES = 0.99


def show_rules(screen: Screen, run: RuleRun, top: int | None) -> None:
    marks, hints = set(), dict[str, str]()
    for goal, rules in run.by_goal():
        show_goal(screen, run, goal)
        shown = run.leading_rows(rules) if top is None else rules.slice(0, top).to_pylist()
        if not shown:
            screen.line(f"No rule. {what_to_lower(run.options, goal)}", indent=2)
            continue
        if not shown[0]["is_significant"]:
            screen.line("No significant rule for this goal. The best few:", indent=2)
        marks |= {mark_of(rule) for rule in shown}
        hints = _hints(run, shown) | hints
        rows = [row for rule in shown for row in _rule_rows(run, rule)]
        screen.table(("id", "rule", *HEADINGS), rows, wrapping=[1])
        left_out = len(rules) - len(shown)
        screen.line(
            f"{counted(len(rules), 'rule')}{f', {left_out:,} left out' if left_out else ''}. "
            f"{_floors(run, goal)}.",
            "dim",
            indent=2,
        )
    screen.line()
    if marks:
        screen.line("Confidence is hits / covered, with its 95% interval.", "dim")
    for key in (NOT_SIGNIFICANT, _NOT_BEST):
        if key[0] in marks:
            screen.line(key, "dim")
    for hint in hints.values():
        screen.line(hint)


def mark_of(rule: dict[str, Any]) -> str:
    return "?" if not rule["is_significant"] else " " if rule.get("is_best", True) else "~"


def count_cells(row: dict[str, Any]) -> list[str]:
    sure = f" ({interval(row['confidence_low'], row['confidence_high'])})" if row["covered"] else ""
    confidence = percent(row["confidence"]) + sure
    return [f"{row['hits']:,}", f"{row['covered']:,}", confidence, times(row["lift"])]


def premise_cell(run: Run, rule: dict[str, Any]) -> list[str]:
    first, *others = (run.conditions[index].words for index in rule["condition_ids"])
    return [first, *(f"and {words}" for words in others)]


def _rule_rows(run: Run, rule: dict[str, Any]) -> list[list[Cell]]:
    number = f"{mark_of(rule).strip()}{rule['rule_id']}"
    rows: list[list[Cell]] = [[number, premise_cell(run, rule), *count_cells(rule)]]
    if (covered := rule["holdout_covered"]) is not None:
        hits = rule["holdout_hits"]
        rate = percent(hits / covered if covered else None)
        cells = ["", "  held out", f"{hits:,}", f"{covered:,}", rate, ""]
        rows.append([text(cell, "dim") for cell in cells])
    return rows


def _hints(run: Run, shown: list[dict[str, Any]]) -> dict[str, str]:
    """By column: what a short list suggests doing about it."""
    hints = {}
    for rule in (rule for rule in shown if rule["is_significant"] and rule["length"] == 1):
        if min(rule["confidence"], rule["f_goal"]) >= _DECIDES:
            name = run.conditions[rule["condition_ids"][0]].attribute
            hints[name] = f'"{name}" alone decides a goal. If known only afterwards, --exclude it.'
    return hints


def _floors(run: Run, goal: GoalRecord) -> str:
    floors = {
        "min_correlation": f"correlation > {plain(goal.min_correlation)}",
        "min_frequency": f"frequency >= {plain(goal.min_frequency)}",
    }
    by_origin: dict[str, list[str]] = {}
    for setting, floor in floors.items():
        by_origin.setdefault(
            "Set" if getattr(run.options, setting) is not None else "Auto", []
        ).append(floor)
    return ". ".join(f"{origin}: {', '.join(each)}" for origin, each in by_origin.items())


def what_to_lower(options: MineOptions, goal: GoalRecord) -> str:
    is_complete = options.search == "complete"
    floors = {
        "--min-confidence": float(options.min_confidence),
        "--min-correlation": goal.min_correlation,
        "--min-frequency": goal.min_frequency if is_complete else None,
    }
    fixes = [f"lower {flag} from {plain(floor)}" for flag, floor in floors.items() if floor]
    if not is_complete:
        fixes.append("try --search complete")
    return f"To find some, {', or '.join(fixes or ['add columns'])}."

"""Rules for a mean in the terminal: each with its rows, its mean, its effect and its total."""

import pyarrow as pa

from agoal_sql._model.kinds.mean_rules import MeanRuleRun
from agoal_sql._model.records import GoalRecord
from agoal_sql._model.run import Row
from agoal_sql._output.amount_wording import amount, amount_heading, signed
from agoal_sql._output.phrase_table import PhraseRow
from agoal_sql._output.rule_cells import how_many, mark_of, premise_phrases, show_marks
from agoal_sql._output.screen import Screen

_HEADINGS = ("id", "rule", "rows", "mean", "95%", "effect", "total")


def show_mean_rules(screen: Screen, run: MeanRuleRun, top: int | None) -> None:
    shown = []
    for goal, rules in run.by_goal():
        shown += _show_goal(screen, run, goal, rules, top)
    screen.line()
    if any(map(_effect, shown)):
        first = run.goals[0]
        base = amount(first.base_score, [rule["mean"] for rule in shown])
        screen.line(
            f"To predict {first.target}, start at {base} and add the effect of each rule that a "
            "row meets."
        )
    if shown:
        screen.line("95%: the interval of the mean. total: the sum over the rule's rows.", "dim")
    show_marks(screen, shown)


def _show_goal(
    screen: Screen, run: MeanRuleRun, goal: GoalRecord, rules: pa.Table, top: int | None
) -> list[Row]:
    """Returns the rules that it showed."""
    shown = rules.slice(0, top).to_pylist() if top else run.leading_rows(rules)
    means = [goal.overall_mean, *(rule["mean"] for rule in shown)]
    screen.line()
    screen.line(amount_heading(goal, means), "bold")
    if not any(run.rows["is_significant"].to_pylist()):
        closest = " The best few:" if shown else ""
        screen.line(f"No significant rule for a {goal.goal} mean.{closest}", indent=2)
    elif not shown:
        # Where one side's rules are not met, the mean is on the other side already.
        screen.line(f"No rule for a {goal.goal} mean adds to the others on the list.", indent=2)
    if shown:
        rows = [row for rule in shown for row in _rule_rows(run, rule, means)]
        screen.phrase_table(_HEADINGS, rows, dispensable=("95%", "total"))
        screen.line(how_many(run, len(rules), len(shown)), "dim", indent=2)
    return shown


def _effect(rule: Row) -> str:
    return signed(rule["effect"]) if rule["is_best"] and rule["is_significant"] else ""


def _rule_rows(run: MeanRuleRun, rule: Row, means: list[float | None]) -> list[PhraseRow]:
    mean, low, high = (amount(rule[name], means) for name in ("mean", "mean_low", "mean_high"))
    margin = "" if "-" in (low, high) else f"{low} to {high}"
    numbers = [f"{rule['covered']:,}", mean, margin, _effect(rule), amount(rule["total"])]
    rows = [PhraseRow(f"{mark_of(rule)}{rule['rule_id']}", premise_phrases(run, rule), numbers)]
    if (covered := rule["holdout_covered"]) is not None:
        numbers = [f"{covered:,}", amount(rule["holdout_mean"], means)]
        rows.append(PhraseRow("", ["  held out"], numbers, "dim"))
    return rows

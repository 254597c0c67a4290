"""Rules for a mean in the terminal: each with its rows, its mean, its effect and its total."""

from agoal_sql._model.kinds.mean_rules import MeanRuleRun
from agoal_sql._output.rules_text import mark_of, premise_cell
from agoal_sql._output.screen import Cell, Screen


def show_mean_rules(screen: Screen, run: MeanRuleRun, top: int | None) -> None:
    for goal, rules in run.by_goal():
        screen.line()
        screen.line(
            f"{goal.target} is {goal.goal}  (overall mean {goal.overall_mean:,.4g})", "bold"
        )
        shown = run.leading_rows(rules) if top is None else rules.slice(0, top).to_pylist()
        rows: list[list[Cell]] = [
            [
                f"{mark_of(rule).strip()}{rule['rule_id']}",
                premise_cell(run, rule),
                f"{rule['covered']:,}",
                *(f"{rule[name] or 0:,.6g}" for name in ("mean", "effect", "total")),
            ]
            for rule in shown
        ]
        screen.table(("id", "rule", "rows", "mean", "effect", "total"), rows, wrapping=[1])

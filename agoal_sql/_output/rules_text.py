"""Rules for the terminal: per goal, its base rate, its short list, and what that list catches."""

import pyarrow as pa

from agoal_sql._model.kinds.rules import RuleRun
from agoal_sql._model.records import GoalRecord
from agoal_sql._model.run import Row
from agoal_sql._output.deciding_columns import deciding_columns
from agoal_sql._output.gains import gains_points, telling_point
from agoal_sql._output.phrase_table import PhraseRow
from agoal_sql._output.rule_cells import (
    COUNT_HEADINGS,
    count_cells,
    how_many,
    mark_of,
    premise_phrases,
    show_marks,
)
from agoal_sql._output.screen import Screen
from agoal_sql._output.summary_text import MAX_GOALS_IN_FULL, show_goal
from agoal_sql._output.thresholds_text import resolved_thresholds, what_to_lower
from agoal_sql._output.wording import conclusion, factor, percent
from agoal_sql._text import counted, listed

_RULES_SHOWN = 24  # Over all goals.
_RULES_OF_COMMON_GOAL = 3
_GOALS_IN_OVERVIEW = 12


def show_rules(screen: Screen, run: RuleRun, top: int | None) -> None:
    if top is None and len(run.goals) > MAX_GOALS_IN_FULL:
        shown = _show_overview(screen, run)
    else:
        shown = []
        for (goal, rules), gains in zip(run.by_goal(), run.side_rows_by_goal("gains"), strict=True):
            shown += _show_goal(screen, run, goal, rules, gains, top)
    screen.line()
    if names := deciding_columns(run):
        verb, them = ("alone decides", "it") if len(names) == 1 else ("each decide", "them")
        advice = f"If known only afterwards, --exclude {them}."
        screen.hint(f"{listed(names)} {verb} a goal, or nearly. {advice}", "bold")
    if shown:
        screen.line("conf.: hits / covered, with its 95% interval. lift: conf. / base rate.", "dim")
    if any(map(_odds, shown)):
        screen.line("odds: what the rule multiplies a row's odds by, given the other rules.", "dim")
    show_marks(screen, shown)
    screen.line(resolved_thresholds(run), "dim")


def _show_goal(
    screen: Screen,
    run: RuleRun,
    goal: GoalRecord,
    rules: pa.Table,
    gains: pa.Table,
    top: int | None,
) -> list[Row]:
    """Returns the rules that it showed."""
    show_goal(screen, run, goal)
    if not len(rules):
        screen.line(f"No rule. {what_to_lower(run.options, goal)}", indent=2)
        return []
    short_list, is_brief = run.leading_rows(rules), top is None and _is_common_one(run, goal)
    most = _RULES_OF_COMMON_GOAL if is_brief else _RULES_SHOWN // len(run.goals)
    shown = rules.slice(0, top).to_pylist() if top else short_list
    if not (top or run.is_excerpt):
        shown = shown[:most]
    if not any(rule["is_significant"] for rule in shown):
        if is_brief or not shown:
            screen.line("No significant rule for this goal.", indent=2)
            return []
        screen.line("No significant rule for this goal. The best few:", indent=2)
    _show_table(screen, [row for rule in shown for row in _rule_rows(run, rule)], shown)
    unseen = len(short_list) - len(shown)
    _show_gains(screen, goal, gains, f"All {len(short_list)} flag" if unseen > 0 else "Flag")
    more = f" --top {len(short_list)} shows the whole short list." if unseen > 0 else ""
    screen.hint(how_many(run, len(rules), len(shown)) + more, "dim", indent=2)
    return shown


def _is_common_one(run: RuleRun, goal: GoalRecord) -> bool:
    """The second of two goals, whose rules mostly mirror those of the first."""
    is_second_of_two = len(run.goals) == len(run.definitions) == 2 and goal is run.goals[1]
    return is_second_of_two and not (goal.is_negative or run.is_excerpt)


def _show_gains(screen: Screen, goal: GoalRecord, gains: pa.Table, opening: str) -> None:
    if not (point := telling_point(gains_points(goal, gains))):
        return
    flagged, caught = percent(point.searched.flagged), percent(point.searched.caught)
    screen.line(
        f"{opening} {flagged} of rows (probability >= {point.probability}), and catch {caught} of "
        f"the {'rows without the goal' if goal.is_negative else 'goal'}.",
        indent=2,
    )
    if held := point.held_out:
        screen.line(
            f"Held out: flag {percent(held.flagged)}, and catch {percent(held.caught)}.", indent=2
        )


def _show_overview(screen: Screen, run: RuleRun) -> list[Row]:
    """The first rule of the goals with the strongest evidence. Returns those rules."""
    firsts = [rule for _, rules in run.by_goal() for rule in rules.slice(0, 1).to_pylist()]
    significant = [rule for rule in firsts if rule["is_significant"]]
    strongest = sorted(significant, key=lambda rule: rule["p_adjusted"])[:_GOALS_IN_OVERVIEW]
    shown = sorted(strongest, key=lambda rule: rule["goal_number"])
    screen.line()
    if not shown:
        screen.line(f"No significant rule for any of the {len(run.goals):,} goals.")
        if not firsts:
            screen.line(what_to_lower(run.options, run.goals[0]))
        return []
    verb = "has" if len(significant) == 1 else "have"
    screen.line(
        f"{len(significant):,} of {counted(len(run.goals), 'goal')} {verb} a significant rule. "
        f"The first rule of {'each' if shown == significant else f'the {len(shown)} clearest'}:"
    )
    rows = []
    for rule in shown:
        goal = run.goals[rule["goal_number"]]
        heading = [conclusion(run, goal), f" (base rate {percent(goal.base_rate)})"]
        rows += [PhraseRow("", heading, style="bold"), *_rule_rows(run, rule)]
    _show_table(screen, rows, shown)
    screen.line(how_many(run, len(run.rows), len(shown)), "dim", indent=2)
    screen.hint("For a goal's whole list use --goal; for every goal, --top N.", "dim", indent=2)
    return shown


def _show_table(screen: Screen, rows: list[PhraseRow], rules: list[Row]) -> None:
    headings = ["id", "rule", *COUNT_HEADINGS, *(["odds"] if any(map(_odds, rules)) else [])]
    screen.phrase_table(headings, rows, dispensable=("95%", "lift", "hits"))


def _odds(rule: Row) -> str:
    is_weighed = rule["odds_factor"] is not None and rule["is_significant"]
    return f"x{factor(rule['odds_factor'])}" if is_weighed else ""


def _rule_rows(run: RuleRun, rule: Row) -> list[PhraseRow]:
    label = f"{mark_of(rule)}{rule['rule_id']}"
    rows = [PhraseRow(label, premise_phrases(run, rule), [*count_cells(rule), _odds(rule)])]
    if (covered := rule["holdout_covered"]) is not None:
        hits = rule["holdout_hits"]
        numbers = [f"{hits:,}", f"{covered:,}", percent(hits / covered if covered else None)]
        rows.append(PhraseRow("", ["  held out"], numbers, "dim"))
    return rows

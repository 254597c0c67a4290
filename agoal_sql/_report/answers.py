"""The answer: per goal, its overall rate or mean, and a few statements about rows that differ."""

from collections.abc import Callable
from dataclasses import astuple

from agoal_sql._model.records import GoalRecord
from agoal_sql._model.run import Row, Run
from agoal_sql._output.gains import GainsPoint, gains_points, telling_point
from agoal_sql._report.axes import Scale
from agoal_sql._report.budget import PageBudget, fair_shares, leading_goals
from agoal_sql._report.outcomes import Estimate, Outcome
from agoal_sql._report.phrases import GoalPhrase, Phrases
from agoal_sql._report.queries import query_frame
from agoal_sql._value_type import value_type

# A row's conditions, each to follow "rows with".
PremiseWords = Callable[[Phrases, Row], list[str]]


@value_type
class Statement:
    """One rule, range or region, to be said in a sentence and drawn as a bar."""

    row: Row
    conditions: list[str]
    estimate: Estimate
    sql: str


@value_type
class Answer:
    number: int
    goal: GoalRecord
    phrase: GoalPhrase
    statements: list[Statement]
    scale: Scale  # Of all its bars.
    gains: GainsPoint | None
    left_out: int  # Of the short list.
    found: int
    is_significant: bool


def answers(
    run: Run, budget: PageBudget, outcome: Outcome, premise_words: PremiseWords
) -> list[Answer]:
    phrases, goals = Phrases(run), leading_goals(run, budget.goals)
    lists = [run.leading_rows(each.rows) for each in goals]
    shares = fair_shares([len(rows) for rows in lists], budget.statements)
    gains = run.side_rows_by_goal("gains") if "gains" in run.side_table_names else None
    result = []
    for each, rows, share in zip(goals, lists, shares, strict=True):
        goal, frame = each.goal, query_frame(run, each.goal.target)
        statements = [
            Statement(
                row,
                premise_words(phrases, row),
                outcome.estimate(row),
                frame.around(row["predicate"]),
            )
            for row in rows[:share]
        ]
        marks = [mark for one in statements for mark in astuple(one.estimate) if mark is not None]
        answer = Answer(
            number=each.number,
            goal=goal,
            phrase=outcome.goal_phrase(phrases, goal),
            statements=statements,
            scale=outcome.scale(goal, marks),
            gains=telling_point(gains_points(goal, gains[each.number])) if gains else None,
            left_out=len(rows) - share,
            found=len(each.rows),
            is_significant=any(row["is_significant"] for row in rows)
            if rows
            else each.is_significant,
        )
        result.append(answer)
    return result

"""The answer: per goal, its base rate and a few findings."""

from collections.abc import Callable
from dataclasses import dataclass

from agoal_sql._model.records import GoalRecord
from agoal_sql._model.run import Row, Run
from agoal_sql._report.axes import round_top
from agoal_sql._report.phrases import GoalPhrase, Phrases
from agoal_sql._report.queries import query_frame
from agoal_sql._report.room import Room, fair_shares, leading_goals

# A row's conditions, each to follow "rows with".
PremiseWords = Callable[[Phrases, Row], list[str]]


@dataclass(frozen=True)
class Finding:
    row: Row
    conditions: list[str]
    sql: str

    @property
    def holdout_rate(self) -> float | None:
        covered = self.row.get("holdout_covered")
        return self.row["holdout_hits"] / covered if covered else None


@dataclass(frozen=True)
class Answer:
    number: int
    goal: GoalRecord
    phrase: GoalPhrase
    findings: list[Finding]
    left_out: int  # Of the short list.
    found: int

    @property
    def is_significant(self) -> bool:
        return any(finding.row["is_significant"] for finding in self.findings)

    @property
    def top(self) -> float:
        """Of the bars' common scale."""
        ends = [max(f.row["confidence_high"], f.holdout_rate or 0) for f in self.findings]
        return round_top(max([self.goal.base_rate, *ends]))

    @property
    def holdout_base_rate(self) -> float | None:
        hits, total = self.goal.holdout_goal_rows, self.goal.holdout_total_rows
        return (hits or 0) / total if total else None


def answers(run: Run, room: Room, premise_words: PremiseWords) -> list[Answer]:
    phrases, goals = Phrases(run), leading_goals(run, room.goals)
    lists = [run.leading_rows(each.rows) for each in goals]
    shares = fair_shares([len(rows) for rows in lists], room.findings)
    result = []
    for each, rows, share in zip(goals, lists, shares, strict=True):
        frame = query_frame(run, each.goal.target)
        findings = [
            Finding(row, premise_words(phrases, row), frame.around(row["predicate"]))
            for row in rows[:share]
        ]
        phrase, left_out = phrases.goal(each.goal), len(rows) - share
        result.append(Answer(each.number, each.goal, phrase, findings, left_out, len(each.rows)))
    return result

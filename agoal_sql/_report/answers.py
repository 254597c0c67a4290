"""The answer: per goal, its base rate and a few findings."""

from dataclasses import dataclass
from itertools import groupby, islice
from typing import Any

import pyarrow as pa

from agoal_sql._report.axes import round_top
from agoal_sql._report.phrases import GoalPhrase, Phrases
from agoal_sql._report.queries import query_frame
from agoal_sql._report.room import Room, fair_shares, leading_goals
from agoal_sql._results.run import GoalRecord, Run
from agoal_sql._results.tables import short_list

_MOST_COLUMNS = 4
_MOST_RANGES_PER_COLUMN = 3


@dataclass(frozen=True)
class Finding:
    row: dict[str, Any]  # Of agoal_rules or agoal_ranges.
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


def answers(run: Run, room: Room) -> list[Answer]:
    phrases, goals = Phrases(run), leading_goals(run, room.goals)
    lists = [(short_list if run.command == "mine" else _telling_ranges)(g.rows) for g in goals]
    shares = fair_shares([len(rows) for rows in lists], room.findings)
    result = []
    for each, rows, share in zip(goals, lists, shares, strict=True):
        frame = query_frame(run, each.goal.target)
        findings = [
            Finding(row, _conditions(run, phrases, row), frame.around(row["predicate"]))
            for row in rows[:share]
        ]
        phrase, left_out = phrases.goal(each.goal), len(rows) - share
        result.append(Answer(each.number, each.goal, phrase, findings, left_out, len(each.rows)))
    return result


def _telling_ranges(ranges: pa.Table) -> list[dict[str, Any]]:
    """One range for each of the first columns: a significant one, and by gain if possible."""
    rows = ranges.slice(0, _MOST_COLUMNS * _MOST_RANGES_PER_COLUMN).to_pylist()
    picks = [
        min(group, key=lambda row: (not row["is_significant"], row["objective"] != "gain"))
        for _, group in islice(groupby(rows, lambda row: row["attribute"]), _MOST_COLUMNS)
    ]
    return [row for row in picks if row["is_significant"]] or picks


def _conditions(run: Run, phrases: Phrases, row: dict[str, Any]) -> list[str]:
    if run.command == "mine":
        return [phrases.condition(run.conditions[index]) for index in row["condition_ids"]]
    return [phrases.closed_range(row["attribute"], row["low"], row["high"])]

"""Turns findings into the rows of agoal_ranges, and into profiles for the charts."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
import pyarrow as pa

from agoal_sql._arrays import Ints, column_of, lists_of, table_of, texts_to_arrow, to_arrow
from agoal_sql._model.records import GoalRecord
from agoal_sql._ranges.finding import Finding, Found
from agoal_sql._ranges.objectives import Aim
from agoal_sql._stats.correction import adjusted
from agoal_sql._stats.fisher import fisher_p
from agoal_sql._stats.measures import SIGNIFICANCE, range_measures


def goal_records(found: Found) -> list[GoalRecord]:
    return [
        GoalRecord(
            aim.target.column.name,
            aim.target.goals[aim.goal].label,
            "positive",
            aim.goal_rows,
            aim.total,
            min_confidence=float(aim.min_confidence),
        )
        for aim in found.aims
    ]


def range_rows(
    found: Found, goals: Sequence[GoalRecord], given: str | None, given_sql: str | None
) -> tuple[pa.Table, pa.Table]:
    """The ranges and the profiles: by goal, then by column with the most telling first."""
    by_aim: dict[Aim, list[Finding]] = defaultdict(list)
    for finding in found.findings:
        by_aim[finding.aim].append(finding)
    ordered = [
        (number, finding)
        for number, aim in enumerate(found.aims)
        for finding in sorted(by_aim[aim], key=_excess, reverse=True)
    ]
    entries = [(number, f, each) for number, f in ordered for each in f.ranges]
    numbers = np.array([number for number, _, _ in entries], dtype=np.int64)
    ranges = [each for _, _, each in entries]
    conditions = [each.condition for each in ranges]

    def whole(values: Sequence[int]) -> Ints:
        return np.array(values, dtype=np.int64)

    counts = {
        "covered": whole([each.covered for each in ranges]),
        "hits": whole([each.hits for each in ranges]),
        "goal_rows": whole([goal.goal_rows for goal in goals])[numbers],
        "total_rows": whole([goal.total_rows for goal in goals])[numbers],
    }
    measures = range_measures(
        counts["hits"], counts["covered"], counts["goal_rows"], counts["total_rows"]
    )
    # Every goal of a target counts, asked for or not, so that --goal changes no number.
    goal_count = sum({id(aim.target): len(aim.target.goals) for aim in found.aims}.values())
    columns = len({finding.column for finding in found.findings})
    choices = np.array([condition.choices for condition in conditions]) * goal_count * columns
    # --given, or having a value at all, may go with the goal; a range must add to that.
    its_hits = whole([finding.bar_hits.sum() for _, finding, _ in entries])
    its_rows = whole([finding.bar_covered.sum() for _, finding, _ in entries])
    within = fisher_p(counts["hits"], counts["covered"], its_hits, its_rows)
    p_adjusted = adjusted(np.maximum(measures["p_value"], within), choices)
    also = [given_sql] if given_sql else []
    rows = {
        "range_id": np.arange(1, len(ranges) + 1),
        "target": [goals[number].target for number in numbers],
        "goal": [goals[number].goal for number in numbers],
        "attribute": [condition.column.name for condition in conditions],
        "objective": [each.objective for each in ranges],
        "threshold": column_of([each.threshold for each in ranges], float),
        "low": [condition.column.type.show(condition.low) for condition in conditions],
        "high": [condition.column.type.show(condition.high) for condition in conditions],
        "given": [given] * len(ranges),
        "premise": [" and ".join([condition.words, *also]) for condition in conditions],
        "predicate": [str(c.column.sql.both([c.portable.predicate, *also])) for c in conditions],
        **counts,
        **measures,
        "p_adjusted": p_adjusted,
        "is_significant": p_adjusted <= SIGNIFICANCE,
        "buckets": whole([finding.buckets for _, finding, _ in entries]),
        "is_exact": column_of([each.is_exact for each in ranges], bool),
        "score": column_of([each.score for each in ranges], float),
        "bound": column_of([each.bound for each in ranges], float),
        "goal_number": numbers,
        "rows_below": whole([each.rows_below for each in ranges]),
        "readable_low": [each.readable_ends[0] for each in ranges],
        "readable_high": [each.readable_ends[1] for each in ranges],
    }
    return table_of(rows), _profiles(ordered)


def _excess(finding: Finding) -> float:
    """The most hits above chance in any of its ranges."""
    base_rate = finding.aim.goal_rows / finding.aim.total
    return max((each.hits - base_rate * each.covered for each in finding.ranges), default=0.0)


def _profiles(ordered: list[tuple[int, Finding]]) -> pa.Table:
    findings = [finding for _, finding in ordered]
    lengths = [len(finding.bar_lows) for finding in findings]
    nothing = np.zeros(0, dtype=np.int64)
    bars = {
        "lows": texts_to_arrow([low for finding in findings for low in finding.bar_lows]),
        "highs": texts_to_arrow([high for finding in findings for high in finding.bar_highs]),
        "covered": to_arrow(np.concatenate([nothing, *(f.bar_covered for f in findings)])),
        "hits": to_arrow(np.concatenate([nothing, *(f.bar_hits for f in findings)])),
    }
    return table_of(
        {
            "profile_id": np.arange(1, len(findings) + 1),
            "goal_number": column_of([number for number, _ in ordered], int),
            "attribute": [finding.column.name for finding in findings],
            "best_confidence": column_of([finding.best_confidence for finding in findings], float),
            **{name: lists_of(lengths, items) for name, items in bars.items()},
        }
    )

"""The data of a table of findings, which the page's script sorts, filters and draws.

A condition is stored once and rows refer to it, so that many more rows fit than as HTML.
"""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import pyarrow as pa

from agoal_sql._model.kinds.mean_ranges import MeanRangeRun
from agoal_sql._model.run import Run
from agoal_sql._report.budget import fair_shares, leading_goals
from agoal_sql._report.outcomes import Outcome
from agoal_sql._report.phrases import OBJECTIVE_NAMES, Phrases
from agoal_sql._report.queries import query_frame
from agoal_sql._text import printable
from agoal_sql._value_type import value_type

_OBJECTIVE_NAMES = {**MeanRangeRun.objective_names, **OBJECTIVE_NAMES}


class _Condition(NamedTuple):
    column: str
    words: str
    predicate: str


@value_type
class Listing:
    shown: int
    found: int
    headings: dict[str, str]  # Of its numbers, by key.
    data: dict[str, Any]


class _Numbering(dict[Any, int]):
    """Numbers its keys in the order in which they are first asked for."""

    def __missing__(self, key: Any) -> int:
        self[key] = len(self)
        return self[key]


_Entry = tuple[int, list[_Condition], tuple[str, ...], dict[str, Any]]
Entries = Callable[[Run, Phrases, pa.Table], Iterator[_Entry]]


def listing(run: Run, outcome: Outcome, entries: Entries, most: int) -> Listing:
    phrases = Phrases(run)
    tables = [each.rows for each in leading_goals(run, len(run.goals))]
    shares = fair_shares([len(rows) for rows in tables], most)
    kept = pa.concat_tables([rows.slice(0, n) for rows, n in zip(tables, shares, strict=True)])
    goals, conditions, tags = _Numbering(), _Numbering(), _Numbering()
    rows, cells = [], {}
    for number, premise, tag, row in entries(run, phrases, kept):
        # The script reads each row by position: see `readRows` in page.js.
        cells, named = outcome.listed_cells(row), [conditions[each] for each in premise]
        rows.append([number, goals[row["goal_number"]], named, tags[tag], *cells.values()])
    names = sorted({each.column for each in conditions}, key=lambda name: _by_title(phrases, name))
    columns = {name: place for place, name in enumerate(names)}
    data = {
        "goals": [_goal(run, outcome, number) for number in goals],
        "columns": [printable(phrases.title(name)) for name in names],
        "conditions": [[columns[c.column], printable(c.words), c.predicate] for c in conditions],
        "tags": list(tags),
        "measures": list(cells),
        "rows": rows,
    }
    return Listing(
        len(rows), len(run.rows), {key: outcome.listed_headings[key] for key in cells}, data
    )


def rule_entries(run: Run, phrases: Phrases, rules: pa.Table) -> Iterator[_Entry]:
    known = [_Condition(c.attribute, phrases.condition(c), c.predicate) for c in run.conditions]
    for row in sorted(rules.to_pylist(), key=lambda row: not row["is_best"]):
        kind = (
            ["Short list"] if row["is_best"] else ["Redundant"] if row.get("is_redundant") else []
        )
        yield row["rule_id"], [known[i] for i in row["condition_ids"]], _tags(row, *kind), row


def range_entries(run: Run, phrases: Phrases, ranges: pa.Table) -> Iterator[_Entry]:
    for row in ranges.to_pylist():
        [words] = phrases.range(row)
        condition = _Condition(row["attribute"], words, row["predicate"])
        yield row["range_id"], [condition], _tags(row, _OBJECTIVE_NAMES[row["objective"]]), row


def region_entries(run: Run, phrases: Phrases, regions: pa.Table) -> Iterator[_Entry]:
    for row in regions.to_pylist():
        words = " and ".join(phrases.region(row))
        # The second has no words of its own: it lets the row be found by either column.
        premise = [
            _Condition(row["x_attribute"], words, row["predicate"]),
            _Condition(row["y_attribute"], "", ""),
        ]
        yield row["region_id"], premise, _tags(row, OBJECTIVE_NAMES[row["objective"]]), row


def _tags(row: dict[str, Any], *kind: str) -> tuple[str, ...]:
    return kind if row["is_significant"] else (*kind, "Could be chance")


def _goal(run: Run, outcome: Outcome, number: int) -> dict[str, Any]:
    goal = run.goals[number]
    return {
        "name": printable(outcome.goal_name(run, goal)),
        "query": query_frame(run, goal.target),
    }


def _by_title(phrases: Phrases, name: str) -> tuple[str, str]:
    return phrases.title(name).casefold(), name

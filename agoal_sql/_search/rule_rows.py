"""Turns mined rules into the rows of agoal_rules. Ids become labels here, and not before."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
import pyarrow as pa

from agoal_sql._arrays import Ints, lists_of, repeated, table_of, texts_to_arrow, to_arrow
from agoal_sql._columns.target import Target
from agoal_sql._counting.premises import COVERED, HITS
from agoal_sql._model.conditions import ConditionRecord
from agoal_sql._model.records import GoalRecord
from agoal_sql._search.mining import Mined
from agoal_sql._search.rules import Rules
from agoal_sql._stats.measures import SIGNIFICANCE

# Importing Arrow's compute functions takes as long as joining this many premises in Python.
_FEW_RULES = 5_000


def goal_records(mined: Mined, target: Target) -> list[GoalRecord]:
    records = []
    for search in mined.searches:
        conclusion, held = search.conclusion, mined.sizes[1:]
        records.append(
            GoalRecord(
                target.column.name,
                target.goals[conclusion.goal].label,
                conclusion.kind,
                conclusion.rows,
                conclusion.total,
                int(conclusion.hits_among(held[0])) if len(held) else None,
                int(held.sum()) if len(held) else None,
                float(search.min_correlation),
                float(search.min_frequency),
            )
        )
    return records


def rule_rows(
    mined: Mined, goals: Sequence[GoalRecord], conditions: Sequence[ConditionRecord]
) -> pa.Table:
    """`conditions` are the occurring ones, in order."""
    new_ids = np.zeros(len(mined.conditions), dtype=np.int32)
    new_ids[sorted(mined.occurring)] = np.arange(len(conditions))
    tables, first_id = [], 1
    for number, (goal, rules, best) in enumerate(
        zip(goals, mined.rules, mined.short_lists, strict=True)
    ):
        order = _order(rules, best)
        size, lengths = len(order), rules.lengths[order]
        is_real = np.arange(rules.premises.shape[1]) < lengths[:, None]
        ids = lists_of(lengths, to_arrow(new_ids[rules.premises[order][is_real]]))
        counts, has_holdout = rules.counts[order], np.full(size, rules.counts.shape[1] > 1)
        measures = {name: values[order] for name, values in rules.measures.items()}
        columns = {
            "rule_id": np.arange(first_id, first_id + size),
            "target": repeated(goal.target, str, size),
            "goal": repeated(goal.goal, str, size),
            "kind": repeated(goal.kind, str, size),
            "premise": joined(ids, [condition.words for condition in conditions], " and "),
            "codes": joined(ids, [condition.code for condition in conditions], ", "),
            "predicate": joined(ids, [condition.predicate for condition in conditions], " AND "),
            "length": lengths,
            "covered": counts[:, 0, COVERED],
            "hits": counts[:, 0, HITS],
            "goal_rows": np.full(size, goal.goal_rows),
            "total_rows": np.full(size, goal.total_rows),
            **measures,
            "is_redundant": rules.is_redundant[order],
            "holdout_covered": to_arrow(counts[:, -1, COVERED], has_holdout),
            "holdout_hits": to_arrow(counts[:, -1, HITS], has_holdout),
            "is_significant": measures["p_adjusted"] <= SIGNIFICANCE,
            "is_best": np.arange(size) < len(best),
            "is_refined": np.zeros(size, dtype=bool),
            "odds_factor": repeated(None, float, size),
            "goal_number": np.full(size, number),
            "condition_ids": ids,
        }
        tables.append(table_of(columns))
        first_id += size
    return pa.concat_tables(tables)


def joined(ids: pa.Array, texts: Sequence[str], separator: str) -> pa.Array:
    """For each list of ids, their texts with the separator between them."""
    if len(ids) <= _FEW_RULES:
        flat = [texts[i] for i in ids.values.to_pylist()]
        ends = pairwise(ids.offsets.to_pylist())
        return texts_to_arrow([separator.join(flat[start:stop]) for start, stop in ends])
    import pyarrow.compute as pc

    # In slices, because one Arrow array holds at most 2 GB of text.
    words, between = texts_to_arrow(texts), texts_to_arrow([separator])[0]
    pieces = []
    for start in range(0, len(ids), 20 * _FEW_RULES):
        part = ids.slice(start, 20 * _FEW_RULES)
        lengths = np.from_dlpack(part.value_lengths()).astype(np.int64)
        pieces.append(pc.binary_join(lists_of(lengths, words.take(part.flatten())), between))
    return pa.chunked_array(pieces)


def _order(rules: Rules, best: list[int]) -> Ints:
    """The short list, then the rest by quality; ties go to the shorter premise."""
    rank = -rules.measures["quality"]
    rank[best] = -np.inf
    order = np.argsort(rank, kind="stable")
    order[: len(best)] = best
    return order

"""Turns mined rules into the rows of agoal_rules. Ids become labels here, and not before."""

from collections.abc import Sequence
from itertools import accumulate, pairwise

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from agoal_sql._arrays import Ints, lists_of, packed_texts, repeated, table_of, to_arrow
from agoal_sql._columns.target import Target
from agoal_sql._counting.premises import COVERED, HITS
from agoal_sql._model.conditions import ConditionRecord
from agoal_sql._model.records import GoalRecord
from agoal_sql._search.answers import Answer
from agoal_sql._search.mining import Mined
from agoal_sql._stats.measures import SIGNIFICANCE

_RULES_PER_ARRAY = 100_000  # One Arrow array holds at most 2 GB of text.


def goal_records(mined: Mined, target: Target) -> list[GoalRecord]:
    records = []
    for searched, answer in zip(mined.searched, mined.answers, strict=True):
        search = searched.search
        conclusion, held = search.conclusion, mined.sizes[1:]
        records.append(
            GoalRecord(
                target=target.column.name,
                goal=target.goals[conclusion.goal].label,
                kind=conclusion.kind,
                goal_rows=conclusion.rows,
                total_rows=conclusion.total,
                holdout_goal_rows=int(conclusion.hits_among(held[0])) if len(held) else None,
                holdout_total_rows=int(held.sum()) if len(held) else None,
                min_correlation=float(search.min_correlation),
                min_frequency=float(search.min_frequency),
                base_score=answer.base,
            )
        )
    return records


def rule_rows(
    mined: Mined, goals: Sequence[GoalRecord], conditions: Sequence[ConditionRecord]
) -> pa.Table:
    """`conditions` are the occurring ones, in order."""
    new_ids = mined.stored_ids.astype(np.int32)
    premises = _Joiner([condition.words for condition in conditions], " and ")
    codes = _Joiner([condition.code for condition in conditions], ", ")
    predicates = _Joiner([condition.predicate for condition in conditions], " AND ")
    tables = []
    for number, (goal, answer, rule_ids) in enumerate(
        zip(goals, mined.answers, _rule_ids(mined.answers), strict=True)
    ):
        rules, order = answer.rules, _order(answer)
        size, lengths = len(order), rules.lengths[order]
        is_real = np.arange(rules.premises.shape[1]) < lengths[:, None]
        ids = new_ids[rules.premises[order][is_real]]
        counts, has_holdout = rules.counts[order], np.full(size, rules.counts.shape[1] > 1)
        measures = {name: values[order] for name, values in rules.measures.items()}
        is_best = np.arange(size) < len(answer.best)
        factors = np.pad(np.exp(answer.weights), (0, size - len(answer.best)))
        columns = {
            "rule_id": rule_ids,
            "target": repeated(goal.target, str, size),
            "goal": repeated(goal.goal, str, size),
            "kind": repeated(goal.kind, str, size),
            "premise": premises.of(ids, lengths),
            "codes": codes.of(ids, lengths),
            "predicate": predicates.of(ids, lengths),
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
            "is_best": is_best,
            "is_refined": rules.is_refined[order],
            "odds_factor": to_arrow(factors, is_best),
            "goal_number": np.full(size, number),
            "condition_ids": lists_of(lengths, to_arrow(ids)),
        }
        tables.append(table_of(columns))
    return pa.concat_tables(tables)


def _rule_ids(answers: Sequence[Answer]) -> list[Ints]:
    """The short lists take the first numbers, from 1, and all the other rules follow."""
    sizes = [len(each.best) for each in answers]
    sizes += [len(each.rules.premises) - len(each.best) for each in answers]
    blocks = [np.arange(*ends) for ends in pairwise(accumulate(sizes, initial=1))]
    return [
        np.append(best, rest) for best, rest in zip(blocks, blocks[len(answers) :], strict=False)
    ]


class _Joiner:
    """Joins the texts of a rule's conditions, for many rules at once."""

    def __init__(self, texts: Sequence[str], separator: str) -> None:
        # Each text comes twice: to follow another, and to stand first.
        pieces = [f"{before}{text}" for before in (separator, "") for text in texts]
        self._pieces = np.array(pieces, dtype=object)
        self._sizes = np.array([len(piece.encode()) for piece in pieces])

    def of(self, ids: NDArray[np.int32], lengths: Ints) -> pa.ChunkedArray:
        """`ids` has the conditions of one rule after another."""
        borders = np.append(0, np.cumsum(lengths))
        piece_ids = ids.copy()
        piece_ids[borders[:-1]] += len(self._pieces) // 2
        arrays = []
        for start in range(0, len(lengths), _RULES_PER_ARRAY):
            own = borders[start : start + _RULES_PER_ARRAY + 1]
            used = piece_ids[own[0] : own[-1]]
            offsets = np.append(0, np.cumsum(self._sizes[used]))[own - own[0]]
            arrays.append(packed_texts("".join(self._pieces[used].tolist()).encode(), offsets))
        return pa.chunked_array(arrays, pa.string())


def _order(answer: Answer) -> Ints:
    """The short list, then the rest by quality; ties go to the shorter premise."""
    rank = -answer.rules.measures["quality"]
    rank[answer.best] = -np.inf
    order = np.argsort(rank, kind="stable")
    order[: len(answer.best)] = answer.best
    return order

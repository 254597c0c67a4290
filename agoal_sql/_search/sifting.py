"""Lets the sample decide which conditions are encoded, and so can join a longer rule.

Encoding costs time for each row and condition, and on a large or wide table most conditions are
noise. Under `auto`, each conclusion encodes only its most telling ones. A category's other values
are counted already, and stay rules of one condition. Refinement can still use every column.
Where the encoded ones are few, counters.py tests them in one scan and keeps no bits.
"""

import math
from bisect import bisect_left
from collections import Counter
from collections.abc import Sequence
from dataclasses import field, replace

import numpy as np

from agoal_sql._arrays import Ints
from agoal_sql._columns.profile import Profile
from agoal_sql._model.conditions import Condition, Equals, Interval, Missing
from agoal_sql._model.options import MineOptions
from agoal_sql._search.candidates import Candidates
from agoal_sql._search.conclusion import Conclusion
from agoal_sql._search.singles import Singles
from agoal_sql._stats.measures import evidence
from agoal_sql._value_type import value_type

# Over all conclusions: rows times conditions, and conditions.
_ENCODED_BITS, _MAX_ENCODED = 3 * 10**8, 600
_MIN_ENCODED = 16  # Per conclusion.
_SHARE_FOR_CHANCE = 0.25  # Of that room, the most for conditions that could be chance.


def lets_sample_decide(options: MineOptions) -> bool:
    """Complete search and a given correlation promise rules whatever their conditions say alone."""
    return options.search == "goal" and options.min_correlation is None


@value_type
class Sifted:
    conditions: list[Condition]  # The encoded ones come first.
    encoded: Candidates
    # Per conclusion: the values of categories that are not encoded, with the profile's counts.
    counted: dict[Conclusion, Singles] = field(default_factory=dict)
    # Per conclusion: the positions of the columns that have a condition which is not encoded.
    thinned_columns: dict[Conclusion, set[int]] = field(default_factory=dict)


def sift(
    candidates: Candidates, profile: Profile, sizes: Ints, conclusion_count: int, row_count: int
) -> Sifted:
    """`sizes` are by side of the holdout and goal."""
    in_all = min(_ENCODED_BITS // row_count, _MAX_ENCODED)
    most = max(in_all // conclusion_count, _MIN_ENCODED)
    if all(len(ids) <= most for ids in candidates.allowed.values()):
        return Sifted(candidates.conditions, candidates)
    conditions, has_holdout = candidates.conditions, len(sizes) > 1
    # The profile has no count of the held-out rows, so with a holdout every value is encoded.
    exempt = {*candidates.fixed_cuts, *(profile.categorical if has_holdout else ())}
    estimates = [
        None if each.column in exempt else _estimate(each, profile, sizes[0]) for each in conditions
    ]
    telling = {
        conclusion: _most_telling(conclusion, ids.tolist(), conditions, estimates, most)
        for conclusion, ids in candidates.allowed.items()
    }
    kept = set().union(*telling.values())
    rest = [
        i for i, rows in enumerate(estimates) if i not in kept and rows is not None and rows.any()
    ]
    new_ids = {old: new for new, old in enumerate([*sorted(kept), *rest])}
    encoded = replace(
        candidates,
        conditions=[conditions[index] for index in sorted(kept)],
        allowed={
            each: np.array(sorted(map(new_ids.__getitem__, ids))) for each, ids in telling.items()
        },
    )
    sifted = Sifted([conditions[index] for index in new_ids], encoded)
    for conclusion, ids in candidates.allowed.items():
        left = [i for i in ids.tolist() if i in new_ids and i not in telling[conclusion]]
        sifted.thinned_columns[conclusion] = {conditions[i].column.position for i in left}
        if values := [i for i in left if conditions[i].column in profile.categorical]:
            by_goal = np.array([estimates[index] for index in values])
            counts = np.stack([by_goal.sum(axis=1), conclusion.hits_among(by_goal)], axis=1)
            premises = np.array([[new_ids[index]] for index in values], dtype=np.int32)
            sifted.counted[conclusion] = Singles(premises, counts[:, None], conclusion)
    return sifted


def _most_telling(
    conclusion: Conclusion,
    ids: list[int],
    conditions: Sequence[Condition],
    estimates: Sequence[Ints | None],
    most: int,
) -> set[int]:
    """Every telling column's best condition comes before any column's second best."""
    known = [index for index in ids if estimates[index] is not None]
    if len(ids) <= most or not known:
        return set(ids)
    counts = np.array([estimates[index] for index in known])
    hits, covered = conclusion.hits_among(counts), counts.sum(axis=1)
    ratios = evidence(hits, covered, conclusion.rows, conclusion.total)
    surprises = ratios - np.log([conditions[index].choices for index in known])
    ranks, seen = {}, Counter[object]()
    for place in np.argsort(-surprises, kind="stable").tolist():
        if ratios[place] > 0:
            column = conditions[known[place]].column
            ranks[known[place]] = (bool(surprises[place] <= 0), seen[column])
            seen[column] += 1
    beyond_chance = sum(not could_be_chance for could_be_chance, _ in ranks.values())
    room = min(most, beyond_chance + math.ceil(most * _SHARE_FOR_CHANCE))
    chosen = sorted(ranks, key=ranks.__getitem__)[:room] or known[:1]
    return set(chosen) | set(ids).difference(known)


def _estimate(condition: Condition, profile: Profile, goal_rows: Ints) -> Ints | None:
    """Its rows by goal. A category's are exact. None where the profile does not tell."""
    column = condition.column
    if (values := profile.categorical.get(column)) and isinstance(condition, Equals):
        place = bisect_left(values.values, condition.value)
        is_known = values.values[place : place + 1] == [condition.value]
        return values.weights[place] if is_known else None
    buckets = profile.continuous.get(column)
    if buckets is None:
        return None
    counts = profile.estimated(buckets)
    if isinstance(condition, Missing):
        absent: Ints = np.maximum(goal_rows - counts.sum(axis=0), 0)
        # Scaling a sample up leaves a few rows over, even where none is missing.
        rounding = len(buckets) / 2 if profile.scales.get(column, np.ones(1)).max() > 1 else 0
        return absent * (absent > rounding)
    if not isinstance(condition, Interval):
        return None
    start, stop = (
        None if end is None else bisect_left(range(len(buckets)), end, key=buckets.low)
        for end in (condition.low, condition.high)
    )
    inside: Ints = counts[start:stop].sum(axis=0)
    return inside

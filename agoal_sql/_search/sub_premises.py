"""Compares each rule with the shorter parts of its premise, counting those the search skipped."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from agoal_sql._arrays import Flags, Floats, Ints
from agoal_sql._counting.counter import Counter
from agoal_sql._counting.premises import Counted, Premises, distinct, keys_of, look_up, without
from agoal_sql._search.conclusion import count_together
from agoal_sql._search.levels import Budget, Search
from agoal_sql._search.strategies import Level


@dataclass
class RulesOfLength(Counted):
    is_redundant: Flags
    # By position and rule, for rules that are not redundant: the counts without that condition.
    counts_without: Ints


def compare_with_sub_premises(
    counter: Counter, searches: Sequence[Search], budget: Budget
) -> list[list[RulesOfLength]]:
    """Per search, its rules by length."""
    needed = [[level.is_rule.copy() for level in search.levels] for search in searches]
    parents: list[dict[int, Ints]] = [{} for _ in searches]
    for length in range(max((len(search.levels) for search in searches), default=0), 1, -1):
        deep = [i for i, search in enumerate(searches) if len(search.levels) >= length]
        parts = {
            i: _parts(searches[i].levels[length - 1].premises[needed[i][length - 1]]) for i in deep
        }
        found = {i: _find(counter, searches[i].levels[length - 2], parts[i]) for i in deep}
        uncounted = {i: _distinct(counter, parts[i][~found[i][1]]) for i in deep}
        budget.spend(sum(map(len, uncounted.values())), length)
        requests = [(searches[i].conclusion, uncounted[i]) for i in deep]
        for i, counts in zip(deep, count_together(counter, requests), strict=True):
            levels, positions = searches[i].levels, found[i][0]
            if len(counts):
                levels[length - 2] = _merged(counter, levels[length - 2], uncounted[i], counts)
                positions, _ = _find(counter, levels[length - 2], parts[i])
            needed[i][length - 2] = levels[length - 2].is_rule.copy()
            needed[i][length - 2][positions] = True
            parents[i][length] = positions.reshape(length, -1)
    return [_judge(search.levels, needed[i], parents[i]) for i, search in enumerate(searches)]


def _parts(premises: Premises) -> Premises:
    return np.concatenate([without(premises, position) for position in range(premises.shape[1])])


def _find(counter: Counter, level: Level, premises: Premises) -> tuple[Ints, Flags]:
    conditions = counter.conditions
    return look_up(keys_of(level.premises, conditions), keys_of(premises, conditions))


def _distinct(counter: Counter, premises: Premises) -> Premises:
    return premises[distinct(keys_of(premises, counter.conditions))[0]]


def _merged(counter: Counter, level: Level, premises: Premises, counts: Ints) -> Level:
    together = np.concatenate([level.premises, premises])
    order = np.argsort(keys_of(together, counter.conditions), kind="stable")
    return Level(
        together[order],
        np.concatenate([level.counts, counts])[order],
        np.pad(level.parent_hits, (0, len(premises)))[order],
        np.pad(level.is_rule, (0, len(premises)))[order],
    )


def _judge(
    levels: list[Level], needed: list[Flags], parents: dict[int, Ints]
) -> list[RulesOfLength]:
    judged = []
    best: Floats = np.empty(0)  # Per premise, the highest confidence of it and all its parts.
    for length, (level, wanted) in enumerate(zip(levels, needed, strict=True), start=1):
        confidence = level.hits / np.maximum(level.covered, 1)
        best_part = np.zeros(len(confidence))
        if length > 1:
            best_part[wanted] = best[parents[length]].max(axis=0)
        best = np.maximum(confidence, best_part)
        is_redundant = best_part >= confidence
        counts_without = np.empty((0, 0, 2), dtype=np.int64)
        if length > 1:
            of_interest = (level.is_rule & ~is_redundant)[wanted]
            counts_without = levels[length - 2].counts[parents[length][:, of_interest], 0]
        rules = level.is_rule
        judged.append(
            RulesOfLength(
                level.premises[rules], level.counts[rules], is_redundant[rules], counts_without
            )
        )
    return judged

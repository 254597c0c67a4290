"""Marks the rules that a shorter premise makes redundant.

A *sub-premise* is a premise less some of its conditions. A rule is *redundant* if one of its
sub-premises has at least its confidence. For (a b c) that takes two passes:

1. Down. Leave out one condition at a time: (b c), (a c) and (a b). The search may have skipped some
   of those, so count them. Then do the same for each of them, down to single conditions.
2. Up. Give each premise the best confidence among itself and the premises one condition shorter.
   As theirs are already the best of all below them, (a b c) is also compared with (a), (b) and (c).
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from agoal_sql._arrays import Flags, Floats, Ints
from agoal_sql._counting.premises import (
    Counted,
    Keys,
    Premises,
    distinct,
    keys_of,
    look_up,
    without,
)
from agoal_sql._search.counters import SearchCounter
from agoal_sql._search.levels import Budget, Search
from agoal_sql._search.strategies import Level
from agoal_sql._stats.contradiction import contradiction


@dataclass
class RulesOfLength(Counted):
    is_redundant: Flags


def compare_with_sub_premises(
    counter: SearchCounter, searches: Sequence[Search], budget: Budget
) -> list[list[RulesOfLength]]:
    """Per search, its rules by length. What had to be counted is added to the searches' levels."""
    comparisons = [_Comparison(search, len(counter.conditions)) for search in searches]
    longest = max((len(search.levels) for search in searches), default=0)
    # The searches go down in step, so that they share their queries.
    for length in range(longest, 1, -1):
        active = [each for each in comparisons if len(each.levels) >= length]
        skipped = [each.link_down(length) for each in active]
        budget.spend(sum(map(len, skipped)), length)
        requests = list(zip((each.conclusion for each in active), skipped, strict=True))
        counted = counter.count(requests)
        for each, premises, counts in zip(active, skipped, counted, strict=True):
            if len(premises):
                each.add(premises, counts)
                each.link_down(length)
    return [each.rules_by_length() for each in comparisons]


class _Comparison:
    """One search's levels, with links from premises to those one condition shorter."""

    def __init__(self, search: Search, condition_count: int) -> None:
        self.conclusion = search.conclusion
        self.levels = search.levels  # Premises of length n are in `levels[n - 1]`.
        self._condition_count = condition_count
        # By length: `[position, i]` tells where the i-th compared premise, less its condition at
        # that position, stands in the level below.
        self._links: dict[int, Ints] = {}

    def link_down(self, length: int) -> Premises:
        """Returns the sub-premises that the level below lacks. Add any, and link again."""
        premises = self.levels[length - 1].premises[self._is_compared(length)]
        shorter = np.concatenate([without(premises, position) for position in range(length)])
        below = self.levels[length - 2]
        places, is_there = look_up(self._keys(below.premises), self._keys(shorter))
        self._links[length] = places.reshape(length, len(premises))
        skipped = shorter[~is_there]
        firsts, _ = distinct(self._keys(skipped))
        return skipped[firsts]

    def add(self, premises: Premises, counts: Ints) -> None:
        """Puts sub-premises in their level, which stays in key order. They are not rules."""
        length = premises.shape[1]
        level = self.levels[length - 1]
        together = np.concatenate([level.premises, premises])
        order = np.argsort(self._keys(together), kind="stable")
        self.levels[length - 1] = Level(
            premises=together[order],
            counts=np.concatenate([level.counts, counts])[order],
            parent_hits=np.pad(level.parent_hits, (0, len(premises)))[order],
            is_rule=np.pad(level.is_rule, (0, len(premises)))[order],
        )

    def rules_by_length(self) -> list[RulesOfLength]:
        """The pass up."""
        by_length = []
        best: Floats = np.empty(0)  # Per premise of the level just done, with its sub-premises.
        for length, level in enumerate(self.levels, start=1):
            confidence = level.hits / np.maximum(level.covered, 1)
            best_shorter = np.zeros(len(confidence))
            if length > 1:
                self._check_no_wider(length)
                best_shorter[self._is_compared(length)] = best[self._links[length]].max(axis=0)
            best = np.maximum(confidence, best_shorter)
            rules = level.is_rule
            is_redundant = best_shorter[rules] >= confidence[rules]
            by_length.append(
                RulesOfLength(level.premises[rules], level.counts[rules], is_redundant)
            )
        return by_length

    def _check_no_wider(self, length: int) -> None:
        counts = self.levels[length - 1].counts[self._is_compared(length)]
        for links in self._links[length]:
            if (counts > self.levels[length - 2].counts[links]).any():
                raise contradiction(
                    "a premise has more rows or hits than it has less one condition"
                )

    def _is_compared(self, length: int) -> Flags:
        """Flags a level's rules, and its sub-premises of longer rules."""
        is_compared = self.levels[length - 1].is_rule.copy()
        if length + 1 in self._links:
            is_compared[self._links[length + 1]] = True
        return is_compared

    def _keys(self, premises: Premises) -> Keys:
        return keys_of(premises, self._condition_count)

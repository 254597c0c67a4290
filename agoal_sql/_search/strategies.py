"""The two searches. They differ in which premises go on, and in what those are extended with."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from agoal_sql._arrays import Flags, Ints
from agoal_sql._counting.premises import Counted, Premises, keys_of, look_up, without
from agoal_sql._search.conclusion import Conclusion
from agoal_sql._value_type import value_type

UNLIMITED = np.iinfo(np.int64).max


@dataclass
class Level(Counted):
    """The counted premises of one length, in key order."""

    parent_hits: Ints
    is_rule: Flags


@value_type
class Partners:
    """Prefix i is extended with the conditions `pool[starts[i]:stops[i]]`."""

    pool: Premises
    starts: Ints
    stops: Ints

    @property
    def count(self) -> int:
        return int((self.stops - self.starts).sum())


@value_type
class Strategy(ABC):
    conclusion: Conclusion
    column_of: Ints

    @abstractmethod
    def may_grow(self, level: Level) -> Flags:
        """The premises that are extended, provided that they are frequent."""

    @abstractmethod
    def partners(self, prefixes: Premises, singles: Level) -> Partners: ...

    @abstractmethod
    def deciding_hits(self, level: Level) -> Ints:
        """Per premise, the hits that must reach the frequency floor for it to be reported."""

    def worth_counting(self, extended: Premises, prefixes: Premises) -> Flags | slice:
        return slice(None)


@value_type
class GoalSearch(Strategy):
    """Billig's Apriori_Goal: a rule is extended with each later candidate."""

    max_correlation: Fraction

    def may_grow(self, level: Level) -> Flags:
        limit = self.max_correlation
        is_final = self.conclusion.correlates(level.hits, level.covered, limit, strictly=False)
        return level.is_rule & ~is_final

    def partners(self, prefixes: Premises, singles: Level) -> Partners:
        candidates = singles.premises[singles.is_rule, 0]
        last_columns = self.column_of[prefixes[:, -1]]
        starts = np.searchsorted(self.column_of[candidates], last_columns, side="right")
        return Partners(candidates, starts, np.full(len(prefixes), len(candidates)))

    def deciding_hits(self, level: Level) -> Ints:
        return level.parent_hits


@value_type
class CompleteSearch(Strategy):
    """Apriori: a premise is counted only if it is frequent without any one of its conditions."""

    def may_grow(self, level: Level) -> Flags:
        return level.hits > 0

    def partners(self, prefixes: Premises, singles: Level) -> Partners:
        # A family's premises share all but their last condition, and stand together. Each is
        # extended with the last conditions of those after it, from the next column on.
        is_eldest = np.append(True, (prefixes[1:, :-1] != prefixes[:-1, :-1]).any(axis=1))
        family = np.cumsum(is_eldest[: len(prefixes)])
        places = family * (int(self.column_of[-1]) + 1) + self.column_of[prefixes[:, -1]]
        starts = np.searchsorted(places, places, side="right")
        return Partners(prefixes[:, -1], starts, np.searchsorted(family, family, side="right"))

    def deciding_hits(self, level: Level) -> Ints:
        return level.hits

    def worth_counting(self, extended: Premises, prefixes: Premises) -> Flags:
        condition_count = len(self.column_of)
        frequent = keys_of(prefixes, condition_count)
        worth = np.ones(len(extended), dtype=bool)
        # Without either of its last two conditions, it is one of the pair that made it.
        for position in range(extended.shape[1] - 2):
            worth &= look_up(frequent, keys_of(without(extended, position), condition_count))[1]
        return worth

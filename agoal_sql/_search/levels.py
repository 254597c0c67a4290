"""The level loop that both searches share: extend, count all conclusions together, repeat."""

import math
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from agoal_sql._arrays import Flags, Ints, sorted_distinct
from agoal_sql._counting.premises import COVERED, HITS, Premises
from agoal_sql._errors import LimitError
from agoal_sql._model.options import MineOptions
from agoal_sql._search.conclusion import Conclusion
from agoal_sql._search.counters import SearchCounter
from agoal_sql._search.strategies import Level, Partners, Strategy
from agoal_sql._search.thresholds import frequency_for
from agoal_sql._stats.measures import reaches


@dataclass
class Budget:
    most: int
    spent: int = 0

    def spend(self, premises: int, length: int) -> None:
        self.spent += premises
        if self.spent > self.most:
            raise LimitError(
                f"The search would count {self.spent:,} premises by length {length}, and the "
                f"budget is {self.most:,}. Narrow it: raise --min-frequency or --min-correlation, "
                "lower --max-length, or use --goal, --columns or --exclude. Or raise "
                "--max-premises."
            )


@dataclass
class Search:
    """One conclusion's search."""

    strategy: Strategy
    min_correlation: Fraction
    min_frequency: Fraction
    # With an `auto` frequency, the most premises that a level may have.
    allowance: int | None
    levels: list[Level]

    @property
    def conclusion(self) -> Conclusion:
        return self.strategy.conclusion

    @property
    def min_hits(self) -> int:
        return math.ceil(self.min_frequency * self.conclusion.total)

    def add_level(self, premises: Premises, counts: Ints, parent_hits: Ints) -> None:
        hits, covered = counts[:, 0, HITS], counts[:, 0, COVERED]
        is_rule = self.conclusion.correlates(hits, covered, self.min_correlation)
        self.levels.append(Level(premises, counts, parent_hits, is_rule))

    def plan_next_level(self) -> tuple[Flags, Partners]:
        level = self.levels[-1]
        may_grow = self.strategy.may_grow(level)

        def plan(min_hits: int) -> tuple[Flags, Partners]:
            growing = may_grow & (level.hits >= min_hits)
            return growing, self.strategy.partners(level.premises[growing], self.levels[0])

        planned, most = plan(self.min_hits), self.allowance
        if most is None or planned[1].count <= most:
            return planned
        floors = (sorted_distinct(level.hits[planned[0]]) + 1).tolist()
        fitting = bisect_left(floors, True, key=lambda floor: plan(floor)[1].count <= most)
        self.min_frequency = frequency_for(floors[fitting], self.conclusion)
        return plan(self.min_hits)

    def finish(self, min_confidence: Fraction) -> None:
        """Keeps the rules that a search with the final floor would have found from the start."""
        for level in self.levels:
            level.is_rule &= self.strategy.deciding_hits(level) >= self.min_hits
            if min_confidence:
                level.is_rule &= reaches(level.hits, level.covered, min_confidence)


def walk_levels(
    counter: SearchCounter, searches: Sequence[Search], options: MineOptions, budget: Budget
) -> None:
    """Each search arrives with its first level."""
    active, length = list(searches), 1
    while active and length != options.max_length:
        length += 1
        plans = [(search, *search.plan_next_level()) for search in active]
        plans = [plan for plan in plans if plan[2].count]
        planned = sum(partners.count for _, _, partners in plans)
        budget.spend(planned, length)
        counter.reporter.step(f"Counting {planned:,} premises of length {length}")
        active = [search for search, _, _ in plans]
        extended = [_extend(*plan) for plan in plans]
        requests = [(s.conclusion, e[0]) for s, e in zip(active, extended, strict=True)]
        for search, (premises, parent_hits), counts in zip(
            active, extended, counter.count(requests), strict=True
        ):
            search.add_level(premises, counts, parent_hits)
    for search in searches:
        search.finish(options.min_confidence)


def _extend(search: Search, growing: Flags, partners: Partners) -> tuple[Premises, Ints]:
    level = search.levels[-1]
    prefixes, sizes = level.premises[growing], partners.stops - partners.starts
    offsets = np.repeat(partners.starts - (np.cumsum(sizes) - sizes), sizes)
    added = partners.pool[np.arange(len(offsets)) + offsets]
    extended = np.column_stack([np.repeat(prefixes, sizes, axis=0), added])
    worth = search.strategy.worth_counting(extended, prefixes)
    return extended[worth], np.repeat(level.hits[growing], sizes)[worth]

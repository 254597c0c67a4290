"""The two ways in which a search gets its counts. Both give the same numbers."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from agoal_sql._arrays import Ints
from agoal_sql._columns.profile import rows_with_goals
from agoal_sql._columns.scope import Scope
from agoal_sql._columns.target import Target
from agoal_sql._counting.complements import find_siblings
from agoal_sql._counting.counter import Counter
from agoal_sql._counting.encoding import Encoded, encode
from agoal_sql._counting.mask_counts import TestList, count_masks
from agoal_sql._counting.premises import Premises
from agoal_sql._counting.subsets import MAX_SUBSET_CONDITIONS, SubsetCounts
from agoal_sql._search.candidates import Candidates
from agoal_sql._search.conclusion import Conclusion

_MAX_SUBSETS = 2**23  # Over all conclusions. Their counts then take 130 MB.
# Premises of one length, for each of some conclusions.
Requests = Sequence[tuple[Conclusion, Premises]]


class SearchCounter(ABC):
    encoded: Encoded | None = None

    def __init__(self, scope: Scope, target: Target, candidates: Candidates) -> None:
        self.reporter, self.conditions = scope.engine.reporter, candidates.conditions
        self._group_count = 2 if scope.holdout else 1
        columns = [condition.column for condition in self.conditions]
        self._rows = rows_with_goals(scope, target, columns, with_holdout=True)

    @abstractmethod
    def count(self, requests: Requests) -> list[Ints]:
        """For each request, its counts by premise, side of the holdout, and COVERED or HITS."""

    def learn(self, covered: Mapping[int, int], sizes: Ints) -> None:  # noqa: B027
        """Takes the rows of each condition, and of each side and goal, if they can spare work."""


class _OnEncodedRows(SearchCounter):
    """Encodes the rows once, and asks the kernel for each level."""

    def __init__(self, scope: Scope, target: Target, candidates: Candidates) -> None:
        super().__init__(scope, target, candidates)
        self.encoded = encode(
            scope.engine,
            self._rows,
            class_sql(scope, target),
            self.conditions,
            row_count=sum(target.row_counts),
            weighted=scope.weight is not None,
        )
        self._counter = Counter(
            scope.engine, self.encoded, len(self.conditions), len(target.goals), self._group_count
        )

    def count(self, requests: Requests) -> list[Ints]:
        if not requests:
            return []
        conclusions, premises = zip(*requests, strict=True)
        sizes = list(map(len, premises))
        goal_ids = np.repeat([conclusion.goal for conclusion in conclusions], sizes)
        counts = self._counter.count(np.concatenate(premises), goal_ids)
        pieces = np.split(counts, np.cumsum(sizes)[:-1])
        return list(map(Conclusion.from_goal_counts, conclusions, pieces))

    def learn(self, covered: Mapping[int, int], sizes: Ints) -> None:
        siblings = find_siblings(self.conditions, covered, int(sizes.sum()))
        self._counter = replace(self._counter, complements=(siblings, sizes))


class _BySubsets(SearchCounter):
    """One scan answers every level."""

    def __init__(self, scope: Scope, target: Target, candidates: Candidates) -> None:
        super().__init__(scope, target, candidates)
        self.reporter.step(f"Counting {sum(target.row_counts):,} rows")
        is_hit = scope.engine.dialect.macros("count/listed").is_hit
        tests = [condition.test(condition.column.alias) for condition in self.conditions]
        lists = [
            TestList([tests[index] for index in ids.tolist()], is_hit(each.goal, each.negative))
            for each, ids in candidates.allowed.items()
        ]
        # The hit and the holdout take a bit each, and DuckDB wants one to spare.
        with scope.engine.small_keys(MAX_SUBSET_CONDITIONS + 3):
            counted = count_masks(scope.engine, self._rows, lists)
        self._subsets = {
            conclusion: SubsetCounts.of(ids, by_mask, self._group_count)
            for (conclusion, ids), by_mask in zip(candidates.allowed.items(), counted, strict=True)
        }

    def count(self, requests: Requests) -> list[Ints]:
        return [self._subsets[conclusion].count(premises) for conclusion, premises in requests]


def counter_for(scope: Scope, target: Target, candidates: Candidates) -> SearchCounter:
    """Subsets test a condition again for each conclusion that has it, and encoding only once."""
    sizes = [len(ids) for ids in candidates.allowed.values()]
    seldom_shared = sum(sizes) <= 2 * len(candidates.conditions)
    fits = max(sizes) <= MAX_SUBSET_CONDITIONS and sum(2**size for size in sizes) <= _MAX_SUBSETS
    way = _BySubsets if fits and seldom_shared else _OnEncodedRows
    return way(scope, target, candidates)


def class_sql(scope: Scope, target: Target) -> str:
    return f"goal + held * {len(target.goals)}" if scope.holdout else "goal"

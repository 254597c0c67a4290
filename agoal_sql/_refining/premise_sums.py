"""The sums by cell of the premises that one search tries.

A query's time grows with the rows that it sums. Where a premise keeps most of the rows of a shorter
one that is known, the rows that it drops are summed instead, and taken away.
"""

import math
from collections.abc import Sequence

import numpy as np

from agoal_sql._arrays import Floats
from agoal_sql._refining.bucketed_sample import BucketedSample, CellSums, Rows, Scores, Terms
from agoal_sql._shortlist.response import Response


class PremiseSums:
    def __init__(self, sample: BucketedSample, response: Response, model: Scores) -> None:
        self._sample, self._response, self._model = sample, response, model
        self._known: dict[Terms, Floats] = {}  # By kind of sum, and cell.

    def of(self, premises: Sequence[Terms]) -> CellSums:
        asked = list(map(self._fewest_rows, premises))
        sums = np.stack(self._sample.sum_by_cell(self._response, self._model, asked), axis=1)
        for premise, rows, own in zip(premises, asked, sums, strict=True):
            self._known[premise] = self._known[rows.meeting] - own if rows.failing else own
        return CellSums(*np.stack([self._known[each] for each in premises], axis=1))

    def _fewest_rows(self, premise: Terms) -> Rows:
        shorter = [each for each in self._known if set(each) < set(premise)]
        if not shorter:
            return Rows(premise)
        parent = min(shorter, key=lambda each: self._known[each][0].sum())
        rest = tuple(term for term in premise if term not in parent)
        firsts, depths = self._sample.firsts, self._known[parent][0]
        in_parent = depths[: firsts[1]].sum()  # Any one feature's cells hold every row once.
        # A guess, as if the terms were independent. Either way gives the same sums.
        kept = math.prod(
            depths[firsts[term.feature] :].take(term.cells).sum() / in_parent for term in rest
        )
        return Rows(parent, failing=rest) if kept > 1 / 2 else Rows(premise)

"""The sample with each value replaced by its cell. It stays in DuckDB, which sums it by cell."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from agoal_sql._arrays import Floats, sorted_distinct
from agoal_sql._counting.mask_counts import MaskCounts, count_masks
from agoal_sql._engine.base import Engine
from agoal_sql._engine.connect import Resources, open_memory
from agoal_sql._engine.duck import DuckEngine
from agoal_sql._refining.features import Feature
from agoal_sql._shortlist.response import Response
from agoal_sql._value_type import value_type


class Term(NamedTuple):
    """A condition while it is being fitted: some cells of one feature."""

    feature: int
    cells: tuple[int, ...]  # Rising.
    choices: float
    comparisons: int


Terms = tuple[Term, ...]  # A premise, in the order of its features.


class Rows(NamedTuple):
    """Those that meet one premise and, if there is another, fail that."""

    meeting: Terms
    failing: Terms = ()


class CellSums(NamedTuple):
    """Each is by premise and cell."""

    rows: Floats
    totals: Floats
    residuals: Floats
    spreads: Floats  # The variance that the model expects of `residuals`.


@value_type
class Scores:
    """A model, as the sample's rows are scored with it."""

    base: float
    premises: Sequence[Terms] = ()
    weights: Sequence[float] = ()


@value_type(eq=False)
class BucketedSample:
    engine: Engine
    table: str
    features: Sequence[Feature]
    _without_rules: dict[str, CellSums] = field(default_factory=dict)

    @cached_property
    def firsts(self) -> list[int]:
        """Cells are numbered across features: each feature's first, and then the count of all."""
        return _firsts(self.features)

    def sampled(self, response: Response) -> Response:
        [(rows, total, squares)] = self.engine.rows(
            "refine/moments", rows=self.table, value=response.value_sql
        )
        return response.on_sample(int(rows), total, max(squares - total * total / rows, 0))

    def without_rules(self, response: Response) -> CellSums:
        """The sums of all rows, with which most searches start."""
        if response.value_sql not in self._without_rules:
            sums = self._ask_sums(response, Scores(response.base_score), [Rows(())])
            self._without_rules[response.value_sql] = sums
        return self._without_rules[response.value_sql]

    def sum_by_cell(self, response: Response, model: Scores, asked: Sequence[Rows]) -> CellSums:
        is_plain = not model.premises and model.base == response.base_score
        if is_plain and list(asked) == [Rows(())]:
            return self.without_rules(response)
        return self._ask_sums(response, model, asked)

    def _ask_sums(self, response: Response, model: Scores, asked: Sequence[Rows]) -> CellSums:
        # With an exponent, a number is a DOUBLE.
        weights = [f"{weight:.17e}" for weight in model.weights]
        masks, cells, *columns = self.engine.arrays(
            "refine/residuals",
            rows=self.table,
            value=response.value_sql,
            link=response.link,
            base=f"{model.base:.17e}",
            rules=list(zip(map(self._test, model.premises), weights, strict=True)),
            asked=[(self._test(met), failed and self._test(failed)) for met, failed in asked],
            scale=response.residual_scale,
        )
        distinct = sorted_distinct(masks)
        by_mask = np.zeros((4, len(distinct), self.firsts[-1]))
        by_mask[:, np.searchsorted(distinct, masks), cells] = columns
        sums = (distinct >> np.arange(len(asked))[:, None] & 1) @ by_mask
        sums[2:] /= response.residual_scale
        return CellSums(*sums)

    def by_mask(self, response: Response, premises: Sequence[Terms]) -> MaskCounts:
        tests = response.test_list(list(map(self._test, premises)))
        return count_masks(self.engine, self.table, [tests])[0]

    def _test(self, premise: Terms) -> str:
        sql = self.engine.dialect.macros("columns/predicates")
        within, tests = self.engine.dialect.macros("refine/cells").within, []
        for feature, cells, *_ in premise:
            x, numbers = f"b{feature}", [self.firsts[feature] + cell for cell in cells]
            has_no_gap = cells[-1] - cells[0] + 1 == len(cells)
            tests.append(
                within(x, numbers[0], numbers[-1]) if has_no_gap else sql.one_of(x, numbers)
            )
        return str(sql.both(tests))


@contextmanager
def bucketed(
    engine: Engine, rows: str, features: Sequence[Feature], kept: str
) -> Iterator[BucketedSample]:
    """Refinement runs hundreds of small queries. Where those are slow, a local DuckDB runs them."""
    cells = [each.cell_sql(first) for each, first in zip(features, _firsts(features), strict=False)]
    names = [f"b{number}" for number in range(len(features))]
    values = {"rows": rows, "cells": cells, "names": names, "kept": kept}
    with ExitStack() as opened:
        if engine.query_cost > DuckEngine.query_cost:
            fetched = engine.fetch("refine/bucketed", **values)
            engine = opened.enter_context(open_memory(engine.reporter, Resources()))
            table = engine.keep("session/rows", relation=engine.send(fetched))
        else:
            table = engine.keep("refine/bucketed", **values)
        yield BucketedSample(engine, table, features)
        engine.drop(table)


def _firsts(features: Sequence[Feature]) -> list[int]:
    firsts: list[int] = np.cumsum([0, *(feature.size + 1 for feature in features)]).tolist()
    return firsts

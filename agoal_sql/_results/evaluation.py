"""What `evaluate` returns."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
import pyarrow as pa

from agoal_sql._arrays import to_arrow
from agoal_sql._engine.dialect import dialect as find_dialect
from agoal_sql._errors import UsageError
from agoal_sql._model.consistency import check_counts
from agoal_sql._model.kinds.amount_run import AmountRun
from agoal_sql._model.kinds.rules import RuleRun
from agoal_sql._model.run import Run
from agoal_sql._output.queries import as_queries
from agoal_sql._results.base import Queryable
from agoal_sql._scoring.groups import list_groups
from agoal_sql._scoring.other_rows import OtherRows
from agoal_sql._scoring.recount import recount, recount_scope
from agoal_sql._scoring.recount_gains import recount_gains

if TYPE_CHECKING:
    from agoal_sql._output.screen import Screen


class Evaluation(Queryable):
    """The run's columns, recounted, with the stored values beside them as `mined_*`."""

    def __init__(self, recounted: Run, group_count: int, top: int | None) -> None:
        self._run, self._group_count, self._top = recounted, group_count, top

    def to_arrow(self) -> pa.Table:
        """A row per rule, range or region, and per group of `by`."""
        return self._run.public(self._top_rows())

    def _sql(self, dialect: str) -> str:
        rows = self._top_rows()
        firsts = rows.take(to_arrow(np.arange(0, len(rows), self._group_count)))
        with_counts = self._group_count == 1
        return as_queries(self._run, firsts, find_dialect(dialect), with_counts=with_counts)

    def _show(self, screen: "Screen") -> None:
        from agoal_sql._output.amount_evaluation_text import show_amount_evaluation
        from agoal_sql._output.evaluation_text import show_evaluation

        if isinstance(self._run, AmountRun):
            show_amount_evaluation(screen, self._run, self._group_count, self._top)
        else:
            show_evaluation(screen, self._run, self._group_count, self._top)

    def _top_rows(self) -> pa.Table:
        return self._run.top_rows(self._top and self._top * self._group_count)


class _GainsEvaluation(Evaluation):
    def __init__(self, run: Run, gains: pa.Table) -> None:
        self._run, self._gains = run, gains

    def to_arrow(self) -> pa.Table:
        return self._gains

    def _sql(self, dialect: str) -> str:
        raise UsageError(
            "Gains have no SQL. For the query that scores rows, use apply with --goal."
        )

    def _show(self, screen: "Screen") -> None:
        from agoal_sql._output.gains_text import show_gains

        show_gains(screen, self._run, self._gains)


def evaluation_of(
    other: OtherRows,
    *,
    by: str | None,
    where: str | None,
    weight: str | None,
    gains: bool,
    top: int | None = None,
) -> Evaluation:
    scope = recount_scope(other, where, weight)
    groups = list_groups(scope, by)
    if gains:
        if not isinstance(other.run, RuleRun):
            raise UsageError("--gains needs rules for a goal, which mine finds with --target.")
        if top is not None:
            raise UsageError("--gains gives every probability. Leave --top out.")
        options = replace(other.run.source_options, where=where)
        run = replace(other.run, source_table=other.source.name, source_options=options)
        return _GainsEvaluation(run, recount_gains(other.run, other, scope, groups))
    recounted = recount(other, scope, groups, where)
    check_counts(recounted.impossible_counts())
    return Evaluation(recounted, len(groups), top)

"""What `apply` returns: a query on the table, which runs whenever its rows are asked for."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any, get_args

import duckdb
import pyarrow as pa

from agoal_sql._columns.renaming import beside
from agoal_sql._engine.dialect import dialect as find_dialect
from agoal_sql._errors import UsageError
from agoal_sql._jobs.other_rows import RowsRequest
from agoal_sql._model.kinds.short_listed import ShortListedRun
from agoal_sql._output.destination import Output
from agoal_sql._output.export import export_rows
from agoal_sql._reading.frames import is_frame, pandas_copy
from agoal_sql._reporter import Reporter
from agoal_sql._results.base import Queryable
from agoal_sql._scoring.other_rows import OtherRows
from agoal_sql._scoring.scorers import Scorer, WhichRules, choose_scorer
from agoal_sql._scoring.unfamiliar import warn_of_unfamiliar_in_rules
from agoal_sql._settings import one_of
from agoal_sql._store.scored_view import save_scored_view

if TYPE_CHECKING:
    from agoal_sql._output.screen import Screen

Opened = AbstractContextManager[OtherRows]
Opener = Callable[[RowsRequest, Reporter], Opened]


class Predictions(Queryable):
    """The table's rows, with the columns that `apply` adds.

    Like a view, it reads a table or file each time that its rows are asked for. Of a frame it
    holds a copy.
    """

    def __init__(
        self, first: OtherRows, reopen: Callable[[], Opened], scorer: Scorer, frame: Any
    ) -> None:
        self._first, self._reopen, self._scorer = first, reopen, scorer
        self._frame = frame  # A pandas source, as it was.
        self._is_open = True
        self._top: int | None = None
        self._view: str | None = None

    def to_arrow(self) -> pa.Table:
        """The scored rows as an Arrow table."""
        with self._rows() as (other, rows):
            return other.engine.fetch("session/rows", relation=rows, limit=self._top)

    def to_pandas(self) -> Any:
        """The rows as a pandas DataFrame. A pandas source keeps its index and its columns."""
        scored, added = super().to_pandas(), self._scorer.added_columns
        if self._frame is None:
            return scored
        frame = self._frame.iloc[: len(scored)]
        if self._scorer.where is not None:
            frame = self._frame.iloc[self._kept_positions()[: len(scored)]]
        names = beside([(str(label), label) for label in frame.columns], added)
        frame = frame.rename(columns={label: name for name, label in names if name != str(label)})
        return frame.assign(**{name: scored[name].array for name in added})

    def _kept_positions(self) -> list[int]:
        with self._opened() as other:
            test = other.written_column(self._scorer.where or "", "--where").source_sql
            kept = other.engine.fetch("export/kept_rows", relation=other.source.relation, test=test)
        return [position for position, flag in enumerate(kept.column(0).to_pylist()) if flag]

    def _sql(self, dialect: str) -> str:
        spelling, source = find_dialect(dialect), self._first.source
        table = spelling.qualified(*source.sql_name)
        table = source.typed(table) if spelling is source.engine.dialect else table
        return self._scorer.select(self._first, table, spelling) + ";\n"

    def _write(self, format: str, output: Output | None) -> None:
        if format not in ("csv", "json"):
            super()._write(format, output)
            return
        with self._rows() as (other, rows):
            first = other.engine.dialect.render("session/rows", relation=rows, limit=self._top)
            export_rows(other.engine, f"({first})", format, output)

    def _show(self, screen: "Screen") -> None:
        from agoal_sql._output.predictions_text import ROWS_SHOWN, show_predictions

        scorer, most = self._scorer, self._top or ROWS_SHOWN
        with self._rows() as (other, rows):
            counts = other.engine.rows(
                "export/prediction_counts", relation=rows, by=scorer.added_columns[0]
            )
            first = other.engine.fetch("session/rows", relation=rows, as_text=True, limit=most)
        show_predictions(screen, other.source.name, scorer, counts, first)
        if self._view:
            screen.line(f'Saved as the view "{self._view}".')

    def _save_view(self, name: str) -> None:
        other, source = self._first, self._first.source
        store, table = source.store, source.table
        if not (store and table and table.is_current_database and source.engine is store.engine):
            raise UsageError(
                "--view needs a table of the database. Load the file first, or use -o."
            )

        def select(table_sql: str) -> str:
            return self._scorer.select(other, source.typed(table_sql), other.engine.dialect)

        self._view = save_scored_view(store, name, table, select)

    def _opened(self) -> Opened:
        return nullcontext(self._first) if self._is_open else self._reopen()

    @contextmanager
    def _rows(self) -> Iterator[tuple[OtherRows, str]]:
        with self._opened() as other:
            query = self._scorer.select(other, other.source.relation, other.engine.dialect)
            yield other, f"({query})"


@contextmanager
def open_predictions(
    opener: Opener,
    request: RowsRequest,
    reporter: Reporter,
    goal: object,
    rules: WhichRules,
    where: str | None,
    *,
    reopener: Callable[[OtherRows], Opener] | None = None,
) -> Iterator[Predictions]:
    """While it is open, the predictions are read without opening the rows again."""
    which = one_of(rules, "--rules", get_args(WhichRules))
    with opener(request, reporter) as other:
        run, rows = other.run, request.rows
        assert isinstance(run, ShortListedRun)
        # A frame may change, or be a stream that can be read only once.
        if is_frame(rows) and not isinstance(rows, duckdb.DuckDBPyRelation):
            copy = other.engine.fetch("session/rows", relation=other.source.relation)
            request = replace(request, rows=copy)
        scorer = choose_scorer(run, goal, which, where, reporter)
        again = partial(reopener(other) if reopener else opener, request)
        predictions = Predictions(
            other, lambda: again(Reporter(silent=True)), scorer, pandas_copy(rows)
        )
        predictions.to_sql()  # Refuses now if a column is missing.
        warn_of_unfamiliar_in_rules(other, run, scorer.condition_ids)
        yield predictions
    predictions._is_open = False

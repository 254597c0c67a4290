"""What a search returns."""

from functools import partial
from typing import TYPE_CHECKING, Any, Literal, Unpack

import pyarrow as pa

from agoal_sql._engine.connect import Resources
from agoal_sql._engine.dialect import dialect as find_dialect
from agoal_sql._errors import UsageError
from agoal_sql._keywords import documented
from agoal_sql._model.kinds.short_listed import ShortListedRun
from agoal_sql._model.run import Run
from agoal_sql._output.destination import FORMATS, Output, check_output, write_text
from agoal_sql._output.queries import as_queries
from agoal_sql._read_options import ReadKeywords, ReadOptions
from agoal_sql._reporter import Reporter
from agoal_sql._results.base import Queryable
from agoal_sql._results.delivery import Delivery
from agoal_sql._sources.kinds import TableSource

if TYPE_CHECKING:
    from agoal_sql._output.screen import Screen
    from agoal_sql._results.evaluation import Evaluation
    from agoal_sql._results.predictions import Predictions

ResultFormat = Literal["table", "csv", "json", "sql", "html"]


class Result(Queryable):
    """The rules of `mine`, the ranges of `ranges`, or the regions of `regions`.

    Printing it shows the main findings. It needs no database, and can be pickled.
    """

    _formats = (*FORMATS, "html")

    def __init__(self, run: Run, top: int | None, saved_in: str | None) -> None:
        self._run, self._top, self._saved_in = run, top, saved_in

    @property
    def run_id(self) -> int | None:
        """None where the run was not saved."""
        return self._run.run_id

    @property
    def settings(self) -> dict[str, Any]:
        """The options of the run. `thresholds` has what `auto` resolved to, per goal."""
        return self._run.settings

    @property
    def skipped(self) -> dict[str, str]:
        """The columns that were left out, each with its reason."""
        return {column.name: column.reason or "" for column in self._run.skipped}

    @property
    def notes(self) -> list[str]:
        """The guesses and warnings of the run."""
        return list(self._run.notes)

    @property
    def best(self) -> "Result":
        """The short list alone. Of ranges and regions, the leading findings."""
        best = Result(self._run.only_leading_rows(), self._top, self._saved_in)
        best._inputs, best._dialect = self._inputs, self._dialect
        return best

    @documented
    def apply(
        self,
        rows: TableSource,
        *,
        table: str | None = None,
        goal: object = None,
        rules: Literal["best", "significant"] = "best",
        where: str | None = None,
        threads: int | None = None,
        memory_limit: str | None = None,
        quiet: bool = False,
        **reading: Unpack[ReadKeywords],
    ) -> "Predictions":
        """Score other rows with these rules, as `agoal_sql.apply` does with a stored run.

        goal: Give each row its `probability` of this goal, and the `rule_ids` that it meets.
        where: Only the rows that meet this SQL condition.
        """
        from agoal_sql._jobs.other_rows import RowsRequest, with_run
        from agoal_sql._results.predictions import open_predictions

        if not isinstance(self._run, ShortListedRun):
            raise UsageError(
                f"Only rules can score rows, and these are {self._run.noun}s. Use mine."
            )
        resources = Resources(threads, memory_limit)
        request = RowsRequest(rows, ReadOptions.of(reading), resources, table, verbatim=True)
        opener, reporter = partial(with_run, self._run), Reporter(quiet=quiet)
        with open_predictions(opener, request, reporter, goal, rules, where) as predictions:
            return Delivery(None, None, rows).deliver(predictions)

    @documented
    def evaluate(
        self,
        rows: TableSource,
        *,
        table: str | None = None,
        by: str | None = None,
        where: str | None = None,
        weight: str | None = None,
        gains: bool = False,
        threads: int | None = None,
        memory_limit: str | None = None,
        quiet: bool = False,
        **reading: Unpack[ReadKeywords],
    ) -> "Evaluation":
        """Recount these results on other rows, as `agoal_sql.evaluate` does with a stored run."""
        from agoal_sql._jobs.other_rows import RowsRequest, with_run
        from agoal_sql._results.evaluation import evaluation_of

        resources = Resources(threads, memory_limit)
        request = RowsRequest(
            rows, ReadOptions.of(reading), resources, table, mentions=[by, where, weight]
        )
        with with_run(self._run, request, Reporter(quiet=quiet)) as other:
            evaluation = evaluation_of(other, by=by, where=where, weight=weight, gains=gains)
        return Delivery(None, None, rows).deliver(evaluation)

    def to_arrow(self) -> pa.Table:
        """The columns of the run's view, such as agoal_rules."""
        return self._run.public(self._run.top_rows(self._top))

    @documented
    def to_html(self, output: Output | None = None) -> str:
        """The report as one page that works offline.

        output: A file to write the page to as well.
        """
        from agoal_sql._report.page import render_page

        check_output(output, self._inputs)
        page = render_page([self._run])
        if output is not None:
            write_text(page, output)
        return page

    def _repr_html_(self) -> str:
        from agoal_sql._report.page import render_for_notebook

        return render_for_notebook(self._run)

    def _write(self, format: str, output: Output | None) -> None:
        if format == "html":
            write_text(self.to_html(), output)
        else:
            super()._write(format, output)

    def _sql(self, dialect: str) -> str:
        return as_queries(self._run, self._run.top_rows(self._top), find_dialect(dialect))

    def _show(self, screen: "Screen") -> None:
        from agoal_sql._output.terminal import show_run

        show_run(screen, self._run, self._top, self._saved_in)

"""`evaluate`: a stored run, recounted on other rows."""

from typing import Unpack

from agoal_sql._engine.connect import Resources
from agoal_sql._jobs.other_rows import RowsRequest, with_stored_run
from agoal_sql._keywords import documented
from agoal_sql._model.kinds.rules import RuleRun
from agoal_sql._model.run import Run
from agoal_sql._output.destination import Output
from agoal_sql._read_options import ReadKeywords, ReadOptions
from agoal_sql._reporter import Reporter
from agoal_sql._results.base import DialectName, Format
from agoal_sql._results.delivery import Delivery
from agoal_sql._results.evaluation import Evaluation, evaluation_of
from agoal_sql._sources.kinds import TableSource
from agoal_sql._sources.opening import Database


@documented
def evaluate(
    db: Database,
    *,
    table: TableSource | None = None,
    run: int | None = None,
    by: str | None = None,
    where: str | None = None,
    weight: str | None = None,
    gains: bool = False,
    format: Format | None = None,
    output: Output | None = None,
    top: int | None = None,
    dialect: DialectName = "duckdb",
    threads: int | None = None,
    memory_limit: str | None = None,
    show_sql: bool = False,
    quiet: bool = False,
    **reading: Unpack[ReadKeywords],
) -> Evaluation:
    """Recount a stored run's results on other rows, with their bounds frozen. Nothing is saved.

    table: A table or view of `db`, a data file, a frame, or "OTHER.duckdb:TABLE". The default is
        the run's own table.
    """
    delivery = Delivery(format, output, db, table, top=top, dialect=dialect)
    request = RowsRequest(
        table,
        ReadOptions.of(reading),
        Resources(threads, memory_limit),
        mentions=[by, where, weight],
    )
    reporter = Reporter(quiet=quiet, show_sql=show_sql)
    with with_stored_run(db, run, RuleRun if gains else Run, request, reporter) as other:
        evaluation = evaluation_of(
            other, by=by, where=where, weight=weight, gains=gains, top=delivery.top
        )
    return delivery.deliver(evaluation)

"""`apply`: a stored run's rules, used to score rows."""

from functools import partial
from typing import Unpack

from agoal_sql._engine.connect import Resources
from agoal_sql._jobs.other_rows import RowsRequest, with_stored_run
from agoal_sql._keywords import documented
from agoal_sql._model.kinds.short_listed import ShortListedRun
from agoal_sql._output.destination import Output
from agoal_sql._read_options import ReadKeywords, ReadOptions
from agoal_sql._reporter import Reporter
from agoal_sql._results.base import DialectName, Format
from agoal_sql._results.delivery import Delivery
from agoal_sql._results.predictions import Predictions, open_predictions
from agoal_sql._scoring.scorers import WhichRules
from agoal_sql._sources.kinds import TableSource
from agoal_sql._sources.opening import Database


@documented
def apply(
    db: Database,
    *,
    table: TableSource | None = None,
    run: int | None = None,
    goal: object = None,
    view: str | None = None,
    rules: WhichRules = "best",
    where: str | None = None,
    format: Format | None = None,
    output: Output | None = None,
    top: int | None = None,
    dialect: DialectName = "duckdb",
    threads: int | None = None,
    memory_limit: str | None = None,
    show_sql: bool = False,
    quiet: bool = False,
    **reading: Unpack[ReadKeywords],
) -> Predictions:
    """Score rows with the rules of a stored run.

    Without `goal`, each row gets the goal of the strongest rule that it meets. For a run on a
    mean, each row gets its `predicted_mean`.

    table: A table or view of `db`, a data file, a frame, or "OTHER.duckdb:TABLE". The default is
        the run's own table.
    goal: Give each row its `probability` of this goal, and the `rule_ids` that it meets.
    view: Save the result in `db` as a view of this name.
    where: Only the rows that meet this SQL condition.
    top: Only the first so many rows.
    """
    delivery = Delivery(format, output, db, table, top=top, dialect=dialect)
    resources = Resources(threads, memory_limit)
    with open_predictions(
        partial(with_stored_run, db, run, ShortListedRun, write=view is not None),
        RowsRequest(table, ReadOptions.of(reading), resources, verbatim=True),
        Reporter(quiet=quiet, show_sql=show_sql),
        goal,
        rules,
        where,
        reopener=lambda other: partial(with_stored_run, db, other.run.run_id, ShortListedRun),
    ) as predictions:
        predictions._top = delivery.top
        if view is not None:
            predictions._save_view(view)
        return delivery.deliver(predictions)

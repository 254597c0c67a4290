"""`runs`: the stored runs."""

from typing import Literal

from agoal_sql._engine.connect import Resources
from agoal_sql._keywords import documented
from agoal_sql._output.destination import Output
from agoal_sql._reporter import Reporter
from agoal_sql._results.delivery import Delivery
from agoal_sql._results.runs import Runs
from agoal_sql._sources.opening import Database, open_store
from agoal_sql._store.runs import drop_run, find_run, runs_table


@documented
def runs(
    db: Database,
    *,
    drop: int | None = None,
    format: Literal["table", "csv", "json"] | None = None,
    output: Output | None = None,
    quiet: bool = False,
) -> Runs:
    """List the runs in a database.

    drop: The id of a run to remove first, with its results.
    """
    delivery = Delivery(format, output, db, formats=Runs._formats)
    reporter = Reporter(quiet=quiet)
    with open_store(db, reporter, Resources(), write=drop is not None) as store:
        if drop is not None:
            drop_run(store, find_run(store, drop))
            reporter.note(f"Dropped run {drop}.")
        rows = runs_table(store)
    return delivery.deliver(Runs(rows, store.place))

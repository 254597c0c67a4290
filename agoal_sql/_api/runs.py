"""`runs`: the stored runs."""

from typing import TYPE_CHECKING

import pyarrow as pa

from agoal_sql._api.results import Delivery, Rows
from agoal_sql._engine.connect import Resources, open_memory
from agoal_sql._output.destination import Output
from agoal_sql._reporter import Reporter
from agoal_sql._sources.opening import Database, open_store
from agoal_sql._store.runs import drop_run, find_run
from agoal_sql._store.store import Store

if TYPE_CHECKING:
    from agoal_sql._output.screen import Screen


class Runs(Rows):
    """The columns of agoal_runs, and `results`: how many rules or ranges each run found."""

    _formats = ("table", "csv", "json")

    def __init__(self, rows: pa.Table, place: str) -> None:
        self._rows, self._place = rows, place

    def to_arrow(self) -> pa.Table:
        return self._rows

    def _show(self, screen: "Screen") -> None:
        if not self._rows:
            screen.line(f"No runs in {self._place}. Make one with: agoal-sql mine {self._place}")
            return
        rows = [
            [
                *(str(run[name]) for name in ("run_id", "command", "source_table", "target")),
                f"{run['started_at']:%Y-%m-%d %H:%M}",
                f"{run['total_rows']:,}",
                f"{run['results']:,}",
            ]
            for run in self._rows.to_pylist()
        ]
        headings = ("run", "command", "table", "target", "started (UTC)", "rows", "results")
        screen.table(headings, rows, wrapping=[2, 3])


def runs(
    db: Database,
    *,
    drop: int | None = None,
    format: str | None = None,
    output: Output | None = None,
    quiet: bool = False,
) -> Runs:
    """List the runs in a database, after dropping one if asked."""
    delivery = Delivery(format, output, db, formats=Runs._formats)
    reporter = Reporter(quiet=quiet)
    with open_store(db, reporter, Resources(), write=drop is not None) as store:
        store.check_readable()
        if drop is not None:
            drop_run(store, find_run(store, drop))
            reporter.note(f"Dropped run {drop}.")
        rows = store.engine.fetch("store/list") if store.exists else _no_runs(reporter)
    return delivery.deliver(Runs(rows, store.place))


def _no_runs(reporter: Reporter) -> pa.Table:
    """The same columns, from an empty store."""
    with open_memory(reporter, Resources()) as engine:
        Store(engine, "memory").create_what_is_missing()
        return engine.fetch("store/list")

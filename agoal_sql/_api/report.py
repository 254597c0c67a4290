"""`report`: stored runs as one HTML page."""

from agoal_sql._engine.connect import Resources
from agoal_sql._output.destination import Output, check_output, write_text
from agoal_sql._report.page import render_page
from agoal_sql._reporter import Reporter
from agoal_sql._sources.opening import Database, open_store
from agoal_sql._store.runs import RunEntry, find_run, list_runs, read_run
from agoal_sql._store.store import Store
from agoal_sql._text import find_name


def report(
    db: Database,
    *,
    table: str | None = None,
    run: int | None = None,
    output: Output | None = None,
    quiet: bool = False,
) -> str:
    """The page for one run, or for a table's latest rules and latest ranges together."""
    check_output(output, [db])
    with Reporter(quiet=quiet) as reporter, open_store(db, reporter, Resources()) as store:
        entries = _latest(store, table) if run is None else [find_run(store, run)]
        page = render_page([read_run(store, entry) for entry in entries])
        if output is not None:
            write_text(page, output)
            numbers = " and ".join(f"run {entry.run_id}" for entry in entries)
            reporter.note(f"Wrote {output} from {numbers}.")
    return page


def _latest(store: Store, table: str | None) -> list[RunEntry]:
    name, entries = find_run(store, None).source_table, list_runs(store)
    if table is not None:
        tables = sorted({entry.source_table for entry in entries})
        name = find_name(table, tables, "mined table", store.place)
    latest = {entry.command: entry for entry in reversed(entries) if entry.source_table == name}
    return [latest[command] for command in ("mine", "ranges") if command in latest]

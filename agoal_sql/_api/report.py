"""`report`: stored runs as one HTML page."""

from agoal_sql._engine.connect import Resources
from agoal_sql._keywords import documented
from agoal_sql._output.destination import Output, check_output, write_text
from agoal_sql._report.page import render_page
from agoal_sql._reporter import Reporter
from agoal_sql._sources.opening import Database, open_store
from agoal_sql._store.runs import find_run, latest_runs, read_run


@documented
def report(
    db: Database,
    *,
    table: str | None = None,
    run: int | None = None,
    output: Output | None = None,
    quiet: bool = False,
) -> str:
    """Make one HTML page that works offline, and return its text.

    table: The mined table whose latest run of each kind is shown. The default is the table of the
        latest run.
    run: Show only the stored run with this id.
    output: The file to write.
    quiet: Do not say what was written.
    """
    check_output(output, [db])
    with Reporter(quiet=quiet) as reporter, open_store(db, reporter, Resources()) as store:
        entries = latest_runs(store, table) if run is None else [find_run(store, run)]
        page = render_page([read_run(store, entry) for entry in entries])
        if output is not None:
            write_text(page, output)
            numbers = " and ".join(f"run {entry.run_id}" for entry in entries)
            reporter.note(f"Wrote {output} from {numbers}.")
    return page

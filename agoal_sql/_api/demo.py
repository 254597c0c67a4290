"""`demo`: the diabetes data, mined as in Billig's paper."""

import os
import shlex
from pathlib import Path

from agoal_sql._api.mine import mine
from agoal_sql._api.ranges import ranges
from agoal_sql._api.regions import regions
from agoal_sql._engine.connect import Resources
from agoal_sql._errors import InputError
from agoal_sql._keywords import documented
from agoal_sql._output.destination import write_text
from agoal_sql._output.screen import Screen
from agoal_sql._read_options import ReadOptions
from agoal_sql._reporter import Reporter
from agoal_sql._results.result import Result
from agoal_sql._sources.opening import data_source, open_into
from agoal_sql._store.copies import holds_same_rows
from agoal_sql._store.store import Store

_DATA = Path(__file__).resolve().parent.parent / "demo_data"
_TABLE = "patients"


@documented
def demo(db: str | os.PathLike[str] = "warehouse.duckdb") -> Result:
    """Load the diabetes data as `patients`, print what is found in it, and return the rules.

    db: The DuckDB file to make or add to.
    """
    with open_into(db, Reporter(quiet=True), Resources()) as store:
        _load(store)
    description = _DATA / "patients.toml"
    found = ranges(
        db, table=_TABLE, description=description, goal="high", min_confidence=0.5, top=6
    )
    mapped = regions(
        db,
        table=_TABLE,
        description=description,
        goal="high",
        pair="bmi,bp",
        shape="connected",
        buckets=6,
    )
    # The rules come last, as other commands go by the latest run.
    rules = mine(
        db, table=_TABLE, description=description, min_correlation=0.35, min_frequency=0.01, top=10
    )
    screen = Screen(for_stdout=True)
    for heading, result in (
        ("1. Ranges: where along each column does diabetes progress fastest?", found),
        ("2. Regions: where do bmi and bp together make progression high?", mapped),
        ("3. Rules: the 13 of Table 2 in Billig's paper", rules),
    ):
        screen.line(heading, "reverse")
        screen.line()
        result._show(screen)
        screen.line()
    screen.line("4. The same rules as a view, in any DuckDB client", "reverse")
    screen.line()
    with open_into(db, Reporter(quiet=True), Resources()) as store:
        for line in store.engine.dialect.render("export/demo").splitlines():
            screen.line(line, indent=2)
        screen.line()
        answer = store.engine.fetch("export/demo")
    rows = [[str(cell) for cell in row.values()] for row in answer.to_pylist()]
    screen.table(answer.column_names, rows, wrapping=[0, 1])
    screen.line()
    screen.line(f"Next: agoal-sql report {shlex.quote(os.fspath(db))} -o patients.html")
    write_text(str(screen), None, is_styled=True)
    return rules


def _load(store: Store) -> None:
    store.check_writable()
    patients = data_source(store.engine, _DATA / "patients.csv", _TABLE, ReadOptions()).relation
    found = store.find(_TABLE)
    if found is None:
        store.engine.execute("store/copy_table", name=store.in_main(_TABLE), relation=patients)
    elif not holds_same_rows(store.engine, patients, found.sql):
        raise InputError(
            f'{store.place} has a table "{found.name}" with other rows, which the demo will not '
            "replace. Name another file: agoal-sql demo demo.duckdb"
        )

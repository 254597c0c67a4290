"""One small table with a known pattern, to write to each kind of source."""

import csv
import datetime

import duckdb

import agoal_sql
from agoal_sql._engine.connect import Resources
from agoal_sql._jobs.opening import SourceRequest, open_job
from agoal_sql._read_options import ReadOptions
from agoal_sql._reporter import Reporter

NAMES = ["plan", "age", "spend", "joined", "churn"]
ROWS = [
    (
        ["basic", "plus", "pro"][n % 3],
        None if n % 17 == 0 else 20 + n * 7 % 40,
        n * 13 % 50 / 4,
        datetime.date(2024, 1, 1) + datetime.timedelta(n * 11 % 90),
        "yes" if (n % 3 == 0 and n * 7 % 40 < 25) or n % 19 == 0 else "no",
    )
    for n in range(90)
]
QUICK = {"target": "churn", "max_length": 1, "refine": False, "quiet": True}


def rules(source, **options):
    settings = QUICK | {"max_length": 2, "min_correlation": 0.05, "min_frequency": 0.02}
    found = agoal_sql.mine(source, **settings | options).to_arrow()
    assert len(found) > 5
    return found.select(["goal", "premise", "covered", "hits"]).to_pylist()


def as_csv(folder):
    with (path := folder / "customers.csv").open("w", newline="") as file:
        csv.writer(file).writerows([NAMES, *ROWS])
    return path


def opened(source, **options):
    """A job as a command opens it."""
    unset = dict.fromkeys(["table", "description", "columns", "exclude", "where", "weight"])
    settings = unset | {"reading": ReadOptions(), "resources": Resources()} | options
    return open_job(SourceRequest(source=source, **settings), Reporter(quiet=True))


def loaded(source, **options):
    """The types and the columns that `load` stores."""
    with duckdb.connect() as connection:
        done = agoal_sql.load(source, connection, **options)
        name = done.table.replace('"', '""')
        return done.columns, connection.sql(f'FROM "{name}"').to_arrow_table().to_pydict()
